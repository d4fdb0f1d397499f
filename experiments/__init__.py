"""Studies, the paper's reproduction, and plans for a town, each with its report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .comparison.reliability.runs import Reliability, reliability
    from .comparison.study.definition import Study
    from .comparison.study.results import FrontResults, StudyResults
    from .comparison.study.run import load_study, run_study
    from .comparison.tuning.outcome import Tuning
    from .comparison.tuning.tuner import tune
    from .paper.reproduction import Reproduction, reproduce
    from .planning.recommendation import Recommendation, recommend
    from .planning.records.imported import Imported, import_records
    from .planning.simulation.simulation import Simulation, simulate
    from .planning.sweep import Sweep, sweep
    from .planning.trade_off.pareto import Front, front
    from .reporting.report import Report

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
    ".comparison.reliability.runs": ("Reliability", "reliability"),
    ".comparison.study.definition": ("Study",),
    ".comparison.study.results": ("FrontResults", "StudyResults"),
    ".comparison.study.run": ("load_study", "run_study"),
    ".comparison.tuning.outcome": ("Tuning",),
    ".comparison.tuning.tuner": ("tune",),
    ".paper.reproduction": ("Reproduction", "reproduce"),
    ".planning.recommendation": ("Recommendation", "recommend"),
    ".planning.records.imported": ("Imported", "import_records"),
    ".planning.simulation.simulation": ("Simulation", "simulate"),
    ".planning.sweep": ("Sweep", "sweep"),
    ".planning.trade_off.pareto": ("Front", "front"),
    ".reporting.report": ("Report",),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a quick command does not wait for pandas."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
