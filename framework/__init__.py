"""Problems, optimizers, and budgeted runs. Knows nothing about buses."""

from .conformance.optimizers import check_optimizer
from .conformance.problems import check_problem
from .exact.structure import BlockStructure, Menu, Selection
from .function_problem import FunctionProblem
from .objective import Objective
from .optimizer import OPTIMIZERS, Optimizer
from .plugins.loading import load_plugin
from .problem import PROBLEMS, Problem
from .result import Result
from .run import solve
from .support.errors import InputError
from .tunable import Tune
from .variables import Choice, Integer, Permutation, Real

__all__ = [
    "OPTIMIZERS",
    "PROBLEMS",
    "BlockStructure",
    "Choice",
    "FunctionProblem",
    "InputError",
    "Integer",
    "Menu",
    "Objective",
    "Optimizer",
    "Permutation",
    "Problem",
    "Real",
    "Result",
    "Selection",
    "Tune",
    "check_optimizer",
    "check_problem",
    "load_plugin",
    "solve",
]
