"""Studies, the paper's reproduction, and plans for a town, each with its report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .fronts.trading import Front, front
    from .importing.imported import Imported, import_records
    from .paper.reproduction import Reproduction, reproduce
    from .planning.recommendation import Recommendation, recommend
    from .planning.sweeping import Sweep, sweep
    from .repeated.runs import Reliability, reliability
    from .reporting.report import Report
    from .simulated.simulation import Simulation, simulate
    from .study.definition import Study
    from .study.results import FrontResults, StudyResults
    from .study.runner import load_study, run_study
    from .tuning.outcome import Tuning
    from .tuning.tuner import tune

__all__ = [
    "Front",
    "FrontResults",
    "Imported",
    "Recommendation",
    "Reliability",
    "Report",
    "Reproduction",
    "Simulation",
    "Study",
    "StudyResults",
    "Sweep",
    "Tuning",
    "front",
    "import_records",
    "load_study",
    "recommend",
    "reliability",
    "reproduce",
    "run_study",
    "simulate",
    "sweep",
    "tune",
]

_MODULES = {
    ".fronts.trading": ("Front", "front"),
    ".importing.imported": ("Imported", "import_records"),
    ".paper.reproduction": ("Reproduction", "reproduce"),
    ".planning.recommendation": ("Recommendation", "recommend"),
    ".planning.sweeping": ("Sweep", "sweep"),
    ".repeated.runs": ("Reliability", "reliability"),
    ".reporting.report": ("Report",),
    ".simulated.simulation": ("Simulation", "simulate"),
    ".study.definition": ("Study",),
    ".study.results": ("FrontResults", "StudyResults"),
    ".study.runner": ("load_study", "run_study"),
    ".tuning.outcome": ("Tuning",),
    ".tuning.tuner": ("tune",),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a quick command does not wait for pandas."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
