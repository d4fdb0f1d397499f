"""Studies, the paper's reproduction, and plans for a town, each with its report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .paper.reproduction import Reproduction, reproduce
    from .planning.recommendation import Recommendation, recommend
    from .planning.sweeping import Sweep, sweep
    from .repeated.runs import Reliability, reliability
    from .reporting.report import Report
    from .study.definition import Study
    from .study.results import StudyResults
    from .study.runner import load_study, run_study

__all__ = [
    "Recommendation",
    "Reliability",
    "Report",
    "Reproduction",
    "Study",
    "StudyResults",
    "Sweep",
    "load_study",
    "recommend",
    "reliability",
    "reproduce",
    "run_study",
    "sweep",
]

_MODULES = {
    ".paper.reproduction": ("Reproduction", "reproduce"),
    ".planning.recommendation": ("Recommendation", "recommend"),
    ".planning.sweeping": ("Sweep", "sweep"),
    ".repeated.runs": ("Reliability", "reliability"),
    ".reporting.report": ("Report",),
    ".study.definition": ("Study",),
    ".study.results": ("StudyResults",),
    ".study.runner": ("load_study", "run_study"),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a quick command does not wait for pandas."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
