"""A plan's cell, as something to run: its timetable, its round trips and its prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...framework.support.arrays import Floats, Ints
from ..costs.costing import Costing
from ..plans.plan import CellPlan, Plan
from ..services.flexible import as_plain_flexible
from ..services.queues import boarding_queues
from ..services.stochastic import under_paper_model
from ..services.zones import zone_shapes
from .departures import Days, RoundTrips, Timetable, run_days
from .tours import TourSupply

PARTS = ("operating", "riding", "waiting", "access")

_RIDERS_AT_ONCE = 2_000_000
_WAIT_EDGES = np.geomspace(1e-5, 1e5, 11_525)  # hours, 0.2% apart


@dataclass(frozen=True)
class Outcome:
    """Simulated days of one cell, or of several together."""

    costs: Floats
    """(days, parts), in the order of `PARTS`."""
    days: Days
    """Its `waits` are counts, between edges 0.2% apart."""

    @classmethod
    def together(cls, cells: Sequence["Outcome"]) -> "Outcome":
        """The sum of these cells."""
        days = (
            np.sum(values, axis=0) for values in zip(*(cell.days for cell in cells), strict=True)
        )
        return cls(np.sum([cell.costs for cell in cells], axis=0), Days(*days))

    def wait_quantile(self, share: float) -> float | None:
        """The hours within which so many riders were picked up; None if there were no riders."""
        below = self.days.waits.cumsum()
        return float(_WAIT_EDGES[below.searchsorted(share * below[-1])]) if below[-1] else None


class RunningCell:
    """A cell that has a service."""

    def __init__(self, planned: CellPlan, costing: Costing, period: int, region: int) -> None:
        assert planned.zones and planned.headway_hours
        self.planned = planned
        self.place = (period, region)
        self._service = under_paper_model(costing.service)
        self._cell = cell = costing.cell(
            *map(np.array, (period, region, planned.seats, planned.zones))
        )
        places, queues, share, rest = map(float, boarding_queues(self._service, cell))
        shares = [share] * int(queues) + ([rest] if rest > 0 else [])
        rates = tuple(each * float(cell.trips) / planned.zones for each in shares)
        self.timetable = Timetable(
            planned.hours, planned.zones, planned.buses, planned.headway_hours, int(places), rates
        )
        self.tour_service = as_plain_flexible(self._service)
        """The service, if its tours are driven, and not taken from its formulas."""

    @cached_property
    def zone_sides(self) -> list[tuple[float, float]]:
        """Those of each door-to-door zone."""
        shapes = zip(
            *zone_shapes(self._cell.length, self._cell.width, self._cell.zones), strict=True
        )
        return [(float(a), float(b)) for number, a, b in shapes for _ in range(round(number))]

    @property
    def riders_per_bus(self) -> float:
        """On average."""
        return sum(self.timetable.rates) * self.timetable.headway

    def seconds_for(self, days: int) -> float:
        """Roughly how long so many days take on an ordinary computer."""
        table, riders = self.timetable, self.planned.trips * days
        steps = table.zones * (table.hours / table.headway + 2)
        per_step = 1e-4 * -(-days // self._days_at_once) + days * (1e-7 + 1e-9 * table.buses)
        doors = self.riders_per_bus if self.tour_service else 0
        return steps * per_step + riders * (2e-7 + 1e-7 * doors + 4e-10 * doors**2)

    def run(self, days: int, rng: np.random.Generator) -> Outcome:
        """Buses are paid for as planned. Riders pay for the time that they take."""
        round_trips = self._round_trips(rng)
        blocks = []
        waits = np.zeros(len(_WAIT_EDGES))
        for first in range(0, days, self._days_at_once):
            block = run_days(
                self.timetable, round_trips, min(self._days_at_once, days - first), rng
            )
            waits += np.bincount(
                _WAIT_EDGES[:-1].searchsorted(np.sort(block.waits)), minlength=len(waits)
            )
            blocks.append(block[:-1])
        found = Days(*[*map(np.concatenate, zip(*blocks, strict=True)), waits])
        planned, cell = self.planned, self._cell
        rider_hours = found.riders / cell.trips  # of the planned demand
        riding = planned.riding_per_hour * rider_hours
        if self.tour_service:
            riding = cell.value_of_riding * found.hours_of_round_trip / 2
        costs = [
            np.full(days, planned.operating_per_hour * planned.hours),
            riding,
            cell.value_of_waiting * found.hours_waited,
            planned.access_per_hour * rider_hours,
        ]
        return Outcome(np.column_stack(costs), found)

    def doors(self, riders: Ints, rng: np.random.Generator) -> Ints:
        """Each rider after the first has a door of their own by chance."""
        assert self.tour_service
        chance = min(1 / self.tour_service.passengers_per_stop, 1)
        return (riders > 0) + rng.binomial(np.maximum(riders - 1, 0), chance)

    @property
    def _days_at_once(self) -> int:
        table = self.timetable
        return max(int(_RIDERS_AT_ONCE / (self.planned.trips + table.zones + table.buses)), 1)

    def _round_trips(self, rng: np.random.Generator) -> RoundTrips:
        if not self.tour_service:
            hours = self._service.round_trip_time(self._cell, np.array(self.timetable.headway))
            return lambda zone, riders: hours
        supplies = {sides: TourSupply(sides, rng) for sides in dict.fromkeys(self.zone_sides)}
        express, speed = self.tour_service.express_time(self._cell), self._cell.speed
        return lambda zone, riders: (
            express + supplies[self.zone_sides[zone]].draw(self.doors(riders, rng)) / speed
        )


def running_cells(plan: Plan) -> list[RunningCell]:
    """The plan's cells that have a service, in its order."""
    costings = {fleet.service: Costing(plan.scenario, fleet.service) for fleet in plan.fleets}
    return [
        RunningCell(cell, costings[cell.service], *divmod(at, len(plan.scenario.periods))[::-1])
        for at, cell in enumerate(plan.cells)
        if cell.service
    ]
