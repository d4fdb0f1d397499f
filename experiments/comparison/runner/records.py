"""What a run or a search for a reference gave, whoever made it, and its form as JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

from pydantic import ConfigDict, TypeAdapter, with_config

from ....framework.design_text import Value
from .trace import Trace

Entry = dict[str, Any]
"""A problem, an optimizer, a run or a source, as a manifest describes it."""
Manifest = dict[str, Any]
"""A study's lists of those, as they are stored in study.json."""


@with_config(ConfigDict(arbitrary_types_allowed=True))
@dataclass(frozen=True, kw_only=True)
class _Record:
    key: str = ""
    """What it is stored under."""
    extra_evaluations: int = 0
    """Those made outside any run's budget."""
    versions: dict[str, str] = field(default_factory=dict)
    machine: str | None = None
    workers: int | None = None


@dataclass(frozen=True, kw_only=True)
class RunRecord(_Record):
    """A finished run. None stands for what its maker did not record. See `Result` for the rest."""

    best_cost: float
    violation: float = 0.0
    design: list[Value] = field(default_factory=list)
    evaluations: int | None = None
    distinct: int | None = None
    seconds: float | None = None
    trace: Trace | None = None
    front: list[tuple[list[Value], list[float]]] = field(default_factory=list)
    earlier_fronts: list[tuple[int, list[list[float]]]] = field(default_factory=list)
    proven_optimal: bool = False
    cost_scale: float = 1.0
    repeatable: bool | None = True
    """Whether the clock had no say. Noise is the whole problem's, so it is kept apart."""
    noisy: bool = False
    fresh_draws: int = 0
    """How many new evaluations its scores are the mean of."""
    stopped_early: bool | None = None
    is_central: bool = False
    """Whether its design lies at the centre of the box, or at the origin."""
    central_cost: float | None = None
    is_carried_over: bool = False
    """Whether another mixbus made it, and it was kept on the evidence of a repeated sample."""
    result: Any = None
    """The `Result` itself, for a run that is not stored."""

    @property
    def feasible(self) -> bool:
        return self.violation == 0


@dataclass(frozen=True, kw_only=True)
class SearchRecord(_Record):
    """A search for a problem's optimum, or its true front. It may have found neither."""

    cost: float | None = None
    front: list[list[float]] | None = None
    proven: bool = False
    cost_scale: float = 1.0
    noisy: bool = False


@dataclass(frozen=True, kw_only=True)
class Failure(_Record):
    """A run or a search that gave no result."""

    error: str
    traceback: str = ""


Record = RunRecord | SearchRecord | Failure


def extra_evaluations(records: Iterable[Record]) -> int:
    """How many evaluations these tasks made outside the runs' budgets."""
    return sum(record.extra_evaluations for record in records)


def is_carried_over(record: Record | None) -> bool:
    """Whether it is of a run that another mixbus made, which stands in for a new one."""
    return isinstance(record, RunRecord) and record.is_carried_over


def to_json(record: Record) -> dict[str, Any]:
    """The record in types that JSON has."""
    data = {each.name: getattr(record, each.name) for each in fields(record)}
    if isinstance(record, RunRecord):
        del data["result"]
        data["feasible"] = record.feasible
        if (trace := record.trace) is not None:
            data["trace"] = trace.steps()
            data["trace_seconds"] = None if trace.seconds is None else trace.seconds.tolist()
    elif isinstance(record, SearchRecord):
        cost, front, proven = (data.pop(name) for name in ("cost", "front", "proven"))
        data["reference"] = None if cost is None else [cost, proven]
        if front:
            data["reference"] = {"front": front, "proven": proven}
    return data


def from_json(data: dict[str, Any]) -> Record | None:
    """A record of any format version; None if it is damaged. What it lacks gets the default."""
    try:
        if "error" in data:
            return _reader(Failure).validate_python(data)
        if "reference" in data:
            found = data["reference"] or {}
            if isinstance(found, list):
                found = dict(zip(("cost", "proven"), found, strict=True))
            return _reader(SearchRecord).validate_python(data | found)
        steps = data.get("trace")
        trace = None if steps is None else Trace.of(steps, data.get("trace_seconds"))
        in_format_1 = {"violation": float(not data["feasible"])}
        return _reader(RunRecord).validate_python(in_format_1 | data | {"trace": trace})
    except (KeyError, TypeError, ValueError):
        return None


@cache
def _reader(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
