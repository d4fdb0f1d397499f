"""What the advice rests on: the values at which another kind of service becomes the cheapest."""

import math
from dataclasses import dataclass
from typing import Any

from ...framework.support.wording import capitalised, listed
from ..reporting.table import Column, Table
from .parameters import ScalableParameter

NO_PLAN = "no plan within the limits"
_MOST_IN_FINDINGS = 3  # The table has the other turning points.


@dataclass(frozen=True)
class TurningPoint:
    """Where the kind of service changes, as a parameter is scaled from 1 to the factor `far`."""

    parameter: ScalableParameter
    far: float
    factor: float | None
    """The factor nearest to 1 at which it `becomes` another kind; None if it never does."""
    becomes: str | None

    @property
    def name(self) -> str:
        """The parameter, as for `--set`."""
        return self.parameter.name

    @property
    def changes_at(self) -> float | None:
        """The value at that factor; None also if it differs by service, region or period."""
        values = self.parameter.values
        return self.factor * values[0] if self.factor and len(values) == 1 else None

    @property
    def condition(self) -> str:
        """The change, as a clause."""
        assert self.factor
        parameter, way = self.parameter, "rises" if self.factor > 1 else "falls"
        share = f" by {abs(self.factor - 1):.0%} throughout," if self.changes_at is None else ""
        now = f"the assumed {parameter.amount()}" if parameter.assumed else parameter.amount()
        then = parameter.amount(self.factor)
        return f"if {parameter.meaning} {way}{share} from {now} to about {then}"

    def to_dict(self) -> dict[str, Any]:
        """The point in types that JSON has."""
        described = {key: value for key, value in vars(self.parameter).items() if key != "scaled"}
        found = {key: getattr(self, key) for key in ("far", "factor", "changes_at", "becomes")}
        return described | found


@dataclass(frozen=True)
class Sensitivity:
    """Two `points` for each parameter, down and up. The `unexamined` would take too long."""

    points: tuple[TurningPoint, ...] = ()
    unexamined: tuple[str, ...] = ()
    rough: bool = False
    """Whether only some bus sizes were tried, or the proofs ended at a gap."""

    def findings(self) -> list[str]:
        """The nearest changes; nothing if only one kind of service was compared."""
        changes = [point for point in self.points if point.factor]
        changes.sort(key=lambda point: abs(math.log(point.factor or 1)))
        changes = changes[:_MOST_IN_FINDINGS]
        sentences = [
            (f"There is {kind} " if kind == NO_PLAN else f"The advice changes to {kind} ")
            + ", or ".join(point.condition for point in changes if point.becomes == kind)
            + "."
            for kind in dict.fromkeys(point.becomes for point in changes)
        ]
        if self.points and not changes and not self.unexamined:
            sentences.append(
                "The kind of service stays the same at an eighth and at eight times each main "
                "price, and at half and twice each speed."
            )
        if self.points and self.rough:
            sentences.append("For a town this large, that is rough: check it with `mixbus sweep`.")
        if self.unexamined:
            sentences.append(
                f"The advice may also rest on {listed(self.unexamined)}: raise --time-limit to see."
            )
        return [" ".join(sentences)] if sentences else []

    def table(self) -> Table:
        """A row per value, with what happens below and above it."""
        rows: dict[str, dict[str, str]] = {}
        for point in self.points:
            parameter = point.parameter
            now = f"{parameter.amount()} ({'assumed' if parameter.assumed else 'given'})"
            about = {"name": parameter.name, "meaning": capitalised(parameter.meaning), "now": now}
            rows.setdefault(parameter.name, about)["higher" if point.far > 1 else "lower"] = (
                f"{parameter.amount(point.factor)}: {point.becomes}"
                if point.factor
                else f"the same at {parameter.amount(point.far)}"
            )
        columns = [
            Column("name", ""),
            Column("meaning", "Value"),
            *(Column(key, key.capitalize()) for key in ("now", "lower", "higher")),
        ]
        title = "Where the kind of service changes"
        note = "One value changes at a time. A range is scaled as a whole."
        return Table("turning-points", title, columns, list(rows.values()), note)
