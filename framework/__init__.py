"""Integer problems, optimizers, and budgeted runs. Knows nothing about buses."""

from .checks.optimizers import check_optimizer
from .checks.problems import check_problem
from .objective import Objective
from .optimizer import OPTIMIZERS, Optimizer
from .plugins.loading import load_plugin
from .problem import PROBLEMS, FunctionProblem, Problem
from .proofs.structure import BlockStructure, Menu, Selection
from .result import Result
from .run import solve
from .support.errors import InputError
from .tunable import Tune

__all__ = [
    "OPTIMIZERS",
    "PROBLEMS",
    "BlockStructure",
    "FunctionProblem",
    "InputError",
    "Menu",
    "Objective",
    "Optimizer",
    "Problem",
    "Result",
    "Selection",
    "Tune",
    "check_optimizer",
    "check_problem",
    "load_plugin",
    "solve",
]
