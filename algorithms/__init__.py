"""The built-in optimizers, one a file. They know nothing about buses."""

from . import (  # noqa: F401 (each registers itself)
    annealing,
    deap_ga,
    exact,
    exhaustive,
    iga,
    ils,
    pymoo_de,
    pymoo_ga,
    random_search,
)
from .pymoo_bridge import PymooOptimizer, to_pymoo

__all__ = ["PymooOptimizer", "to_pymoo"]
