"""The built-in optimizers, one a file. They know nothing about buses."""

from ..framework.pymoo_problem import from_pymoo
from . import (  # noqa: F401 (each registers itself)
    annealing,
    cma_es,
    exact,
    exhaustive,
    iga,
    ils,
    random_search,
    scipy_de,
    shade,
    with_minionpy,
)
from .minimizer import Minimizer
from .with_deap import ga as _deap_ga  # noqa: F401
from .with_deap import nsga2 as _deap_nsga2  # noqa: F401
from .with_pymoo import de, ga, multiobjective, pso  # noqa: F401
from .with_pymoo.bridge import PymooOptimizer
from .with_pymoo.problems import to_pymoo

__all__ = ["Minimizer", "PymooOptimizer", "from_pymoo", "to_pymoo"]
