"""What the advice rests on: the values at which another kind of service becomes the cheapest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...framework import InputError
from ...framework.exact.proof import GAP_LOG
from ...framework.support.wording import capitalised, listed
from ...problems import OPERATIONS, Plan, Scenario
from ...problems.plans.caps import caps_in
from ..reporting.plan_views.words import kind_in_words
from ..reporting.table import Column, Table
from .coarse_sizes import with_few_sizes
from .parameters import ScalableParameter, main_parameters
from .ranking import Ranking
from .winner import winning_plan

_NO_PLAN = "no plan within the limits"
_MOST_IN_FINDINGS = 3  # The table has the other turning points.
_PRECISION = 1.04  # Bisection ends when its two factors are within this ratio.
_MOST_CELLS_PROVEN = 24  # regions times periods
_GAP = 0.002  # at which a larger town's proofs end
_PATIENCE, _LEAST_PATIENCE = 30, 30.0  # A proof is given up after so many times its usual seconds.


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
            (f"There is {kind} " if kind == _NO_PLAN else f"The advice changes to {kind} ")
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


def sensitivity(found: Ranking, seconds: float) -> Sensitivity:
    """Find the turning points by bisection, solving the operations anew.

    `seconds` is spent by an estimate of each proof's work, and not by the clock, so that the
    answer is the same however busy the machine is.
    """
    best, names, services = found.best, found.operations, found.services
    if len(services) < 2:
        return Sensitivity()
    scenario = with_few_sizes(found)
    operations = _broadest(names) if best.dispatch in ("joint", "direct") else names
    gap = 0.0 if scenario.demand.size <= _MOST_CELLS_PROVEN else _GAP
    seconds_each = _usual_seconds(scenario)
    limit = max(_PATIENCE * seconds_each, _LEAST_PATIENCE)
    solves_left, latest_winner = int(seconds / seconds_each), best.operation

    def kind_at(parameter: ScalableParameter, factor: float) -> str:
        nonlocal solves_left, latest_winner
        if (solves_left := solves_left - 1) < 0:
            raise TimeoutError
        try:
            town = parameter.scaled(factor)
            plan = winning_plan(town, operations, best.dispatch, limit, gap, latest_winner)
        except InputError:  # The scaled scenario may exceed a size limit.
            return _NO_PLAN
        except TimeoutError:
            solves_left = 0
            raise
        latest_winner = plan.operation if plan else latest_winner
        return _kind(plan) if plan else _NO_PLAN

    points, unexamined = [], []
    parameters = list(main_parameters(scenario, services))
    for number, parameter in enumerate(parameters, start=1):
        GAP_LOG.debug("%s (%d of %d)", parameter.meaning, number, len(parameters))
        try:
            for far in (1 / parameter.max_factor, parameter.max_factor):
                change = _first_change(partial(kind_at, parameter), _kind(best), far)
                points.append(TurningPoint(parameter, far, *change))
        except TimeoutError:
            unexamined.append(parameter.meaning)
    return Sensitivity(tuple(points), tuple(unexamined), bool(gap) or scenario is not best.scenario)


def _usual_seconds(scenario: Scenario) -> float:
    """Roughly how long ranking the operations takes on an ordinary computer."""
    cells = scenario.demand.size
    seconds = (0.05 + cells / 1_000 + (cells / 150) ** 2) * (3 if caps_in(scenario) else 1)
    if scenario.parameters.demand_sensitivity:  # Each way's riders take a search of their own.
        seconds += cells * (0.06 if scenario.parameters.model == "stochastic" else 0.015)
    return seconds


def _kind(plan: Plan) -> str:
    return kind_in_words(plan.services)


def _first_change(
    kind_at: Callable[[float], str], kind: str, far: float
) -> tuple[float | None, str | None]:
    """A factor between 1 and `far` at which the service stops being `kind`, and its new kind."""
    near, other = 1.0, kind_at(far)
    if other == kind:
        return None, None
    while max(far / near, near / far) > _PRECISION:
        middle = math.sqrt(near * far)
        if (found := kind_at(middle)) == kind:
            near = middle
        else:
            far, other = middle, found
    return far, other


def _broadest(names: Sequence[str]) -> list[str]:
    """The operations that no other contains. Under joint dispatch, the rest cannot be cheaper."""
    classes = {name: OPERATIONS[name] for name in names}
    return [
        name
        for name, operation in classes.items()
        if not any(
            other.contains(operation) and not operation.contains(other)
            for other in classes.values()
        )
    ]
