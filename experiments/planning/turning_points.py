"""What the advice rests on: the values at which another kind of service becomes the cheapest."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...framework import InputError
from ...problems import OPERATIONS, Plan, Scenario
from ...problems.costs.costing import Costing
from ...problems.scenario.validation import plain_key
from ..reporting.table import Column, Table
from .ranking import Ranking, compare_operations
from .words import capitalised, in_plain_words, kind_in_words

_PRICES = {
    "operating_cost_per_hour": "the cost of a bus-hour",
    "value_of_waiting": "the value of an hour's waiting",
    "value_of_access": "the value of an hour's walking",
}
_PRICE_FACTOR, _SPEED_FACTOR = 8.0, 2.0  # how far each way they are varied
_NO_PLAN = "no plan within the limits"
_PRECISION = 1.04
_LADDER = 6  # bus sizes, where the scenario allows more than twice as many


@dataclass(frozen=True)
class TurningPoint:
    """What happens as one value goes one way. Speeds that vary are scaled, and given as means."""

    name: str
    meaning: str
    unit: str
    assumed: bool
    value: float
    searched_to: float
    changes_at: float | None
    """The nearest value found at which the kind of service is another; None if there is none."""
    becomes: str | None

    def amount(self, value: float) -> str:
        """A value with its unit."""
        shown = f"{float(f'{value:.3g}'):,g}"
        return f"{shown} {self.unit}" if self.unit else f"${shown}"

    @property
    def condition(self) -> str:
        """The change, as a clause."""
        assert self.changes_at is not None
        way = "rises" if self.changes_at > self.value else "falls"
        return (
            f"if {self.meaning} {way} from {'the assumed ' * self.assumed}"
            f"{self.amount(self.value)} to about {self.amount(self.changes_at)}"
        )


@dataclass(frozen=True)
class _Dial:
    name: str
    meaning: str
    unit: str
    value: float
    reach: float
    turned: Callable[[float], Scenario]
    """From a factor to the scenario."""


@dataclass(frozen=True)
class Sensitivity:
    """`points` has one for each value and way. `unexamined` names those that time ran out for."""

    points: tuple[TurningPoint, ...] = ()
    unexamined: tuple[str, ...] = ()

    def findings(self) -> list[str]:
        """The changes, nearest first; nothing if only one kind of service was compared."""
        changes = [point for point in self.points if point.changes_at]
        changes.sort(key=lambda point: abs(math.log((point.changes_at or 1) / point.value)))
        sentences = [
            f"The advice changes to {kind} "
            + ", or ".join(point.condition for point in changes if point.becomes == kind)
            + "."
            for kind in dict.fromkeys(point.becomes for point in changes)
        ]
        if self.points and not changes:
            sentences.append(
                "The kind of service stays the same at an eighth and at eight times each main "
                "price that was tried, and at half and twice each speed."
            )
        if self.unexamined:
            sentences.append(
                f"Raise --time-limit to see what it would take of {', '.join(self.unexamined)}."
            )
        return [" ".join(sentences)] * bool(sentences)

    def table(self) -> Table:
        """A row per value, with what happens below and above it."""
        rows: dict[str, dict[str, str]] = {}
        for point in self.points:
            now = f"{point.amount(point.value)} ({'assumed' if point.assumed else 'given'})"
            row = rows.setdefault(
                point.name, {"name": point.name, "meaning": capitalised(point.meaning), "now": now}
            )
            row["higher" if point.searched_to > point.value else "lower"] = (
                f"{point.amount(point.changes_at)}: {point.becomes}"
                if point.changes_at
                else f"the same at {point.amount(point.searched_to)}"
            )
        columns = [
            Column("name", ""),
            Column("meaning", "Value"),
            *(Column(key, key.capitalize()) for key in ("now", "lower", "higher")),
        ]
        note = "One value changes at a time. Speeds that vary are scaled, and shown as their mean."
        return Table(
            "turning-points",
            "Where the kind of service changes",
            columns,
            list(rows.values()),
            note,
        )


def sensitivity(found: Ranking, seconds: float) -> Sensitivity:
    """Bisect each value, each way, solving the operations again each time, for about so long."""
    best, deadline = found.best, time.monotonic() + seconds
    names, services = found.operations, found.services
    if len(services) < 2:
        return Sensitivity()
    assumed = {default.name for default in best.scenario.defaults(services)}
    operations = _broadest(names) if best.dispatch in ("joint", "direct") else names

    def kind_at(dial: _Dial, factor: float) -> str:
        if (left := deadline - time.monotonic()) <= 0:
            raise TimeoutError
        try:
            ranked = compare_operations(
                dial.turned(factor), operations, best.dispatch, left / 8, winner_only=True
            )
        except InputError:  # so far from the town's own values, a limit may be passed
            return _NO_PLAN
        return _kind(ranked.best) if ranked.results else _NO_PLAN

    points, unexamined = [], []
    for dial in _dials(_with_few_sizes(found, services), services):
        try:
            for far in (1 / dial.reach, dial.reach):
                factor, kind = _first_change(partial(kind_at, dial), _kind(best), far)
                change = factor and factor * dial.value
                points.append(
                    TurningPoint(
                        dial.name,
                        dial.meaning,
                        dial.unit,
                        dial.name in assumed,
                        dial.value,
                        far * dial.value,
                        change,
                        kind,
                    )
                )
        except TimeoutError:
            unexamined.append(dial.name)
    return Sensitivity(tuple(points), tuple(unexamined))


def _kind(plan: Plan) -> str:
    return kind_in_words(fleet.service for fleet in plan.fleets)


def _first_change(
    kind_at: Callable[[float], str], kind: str, far: float
) -> tuple[float | None, str | None]:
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
    """Those whose fleets no other has too. With free dispatch, the rest cannot be cheaper."""
    fleets = {name: Counter(OPERATIONS[name].fleets) for name in names}
    return [name for name in names if not any(fleets[name] < other for other in fleets.values())]


def _with_few_sizes(found: Ranking, services: Sequence[str]) -> Scenario:
    """Cost is flat near the best size, so a ladder of sizes and those now in use will do."""
    scenario, sizes = found.best.scenario, {}
    for name in services:
        allowed = Costing(scenario, name).sizes
        if len(allowed) > 2 * _LADDER:
            rungs = np.geomspace(max(allowed[0], allowed[-1] / 10), allowed[-1], _LADDER)
            nearest = allowed[np.abs(allowed - rungs[:, np.newaxis]).argmin(axis=1)]
            used = [
                fleet.seats
                for plan in found.plans
                for fleet in plan.fleets
                if fleet.service == name
            ]
            sizes[f"{name}.bus_sizes"] = [*nearest.tolist(), *used]
    return scenario.override(sizes)


def _dials(scenario: Scenario, services: Sequence[str]) -> Iterator[_Dial]:
    def priced(name: str, value: float, factor: float) -> Scenario:
        return scenario.override({name: value * factor})

    def sped(service: str, factor: float) -> Scenario:
        data = scenario.to_dict()
        for name in services:  # all are pinned, since one may inherit another's speeds
            speeds = scenario.speeds(name) * (factor if name == service else 1)
            for region, its in zip(data["regions"], speeds.T, strict=True):
                region.setdefault("speed", {})[plain_key(name)] = its.tolist()
        return Scenario(data, scenario.source)

    prices = [
        _Dial(name, meaning, "", value, _PRICE_FACTOR, partial(priced, name, value))
        for name, meaning in _PRICES.items()
        if (value := getattr(scenario.parameters, name))
    ]
    areas = [region.length * region.width for region in scenario.regions]
    trips = scenario.demand * scenario.hours[:, np.newaxis] * areas
    yield from prices[:1]
    for name in sorted(services, reverse=True):
        mean, unit = (
            float(np.average(scenario.speeds(name), weights=trips)),
            f"{scenario.distance_unit}/h",
        )
        yield _Dial(
            f"{name}.speed",
            f"the speed of {in_plain_words(name)}",
            unit,
            mean,
            _SPEED_FACTOR,
            partial(sped, name),
        )
    yield from prices[1:]
