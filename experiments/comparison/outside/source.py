"""One entry of `results_from`, as its reader gives it."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal, NamedTuple

from ..runner.records import Entry, Failure, RunRecord, SearchRecord

Kind = Literal["study", "table", "logs"]


class Values(Enum):
    """What the numbers in a run's record are, before they are turned into costs."""

    COSTS = auto()
    ERRORS = auto()
    """Costs above the optimum."""
    LOGGED = auto()
    """As IOHprofiler logs a suite's function: an error, or a value to be maximised, negated."""


class Limits(NamedTuple):
    """What ended a run, as far as that is known."""

    budget: int | None = None
    time_limit: float | None = None
    target: float | None = None


@dataclass(frozen=True)
class OutsideRun:
    """A run, under the names that its source gives."""

    problem: str
    algorithm: str
    record: RunRecord | Failure
    place: str
    """Where a reader would find it, such as `rival.csv, row 7`."""
    number: int | str | None = None
    seed: int | None = None
    limits: Limits = field(default_factory=Limits)
    values: Values = Values.COSTS
    first_source: str | None = None
    """Where it came from, if its study took it from elsewhere in turn."""


@dataclass
class Source:
    """The runs of a folder or a file, and whatever else it knows."""

    name: str
    kind: Kind
    runs: list[OutsideRun] = field(default_factory=list)
    problems: dict[str, Entry] = field(default_factory=dict)
    algorithms: dict[str, Entry] = field(default_factory=dict)
    searches: dict[str, SearchRecord] = field(default_factory=dict)
    time_limit: float | None = None
    earlier_sources: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Sentences for the findings, on anything that was left out or assumed."""

    def algorithm(self, name: str) -> Entry:
        """The entry of one of its optimizers. A table or a log has no options or code to give."""
        unknown = {"options": {}, "code": self.kind, "proves": False, "is_unknown": True}
        known = self.algorithms.get(name, {})
        return known if self.kind == "study" else unknown | known

    def described(self) -> Entry:
        """Its entry in a manifest."""
        facts = {"name": self.name, "kind": self.kind, "time_limit": self.time_limit}
        return facts | {"warnings": list(dict.fromkeys(self.warnings))}
