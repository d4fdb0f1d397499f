"""Integer problems, optimizers, and budgeted runs. Knows nothing about buses."""

from .blocks.structure import BlockStructure, Menu, Selection
from .conformance import check_optimizer
from .errors import InputError
from .objective import Objective
from .optimizer import OPTIMIZERS, Optimizer
from .plugins import load_plugin
from .problem import FunctionProblem, Problem
from .result import Result
from .run import solve

__all__ = [
    "OPTIMIZERS",
    "BlockStructure",
    "FunctionProblem",
    "InputError",
    "Menu",
    "Objective",
    "Optimizer",
    "Problem",
    "Result",
    "Selection",
    "check_optimizer",
    "load_plugin",
    "solve",
]
