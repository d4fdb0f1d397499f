"""Simulating one cell of a plan: its timetable, its round trips and its costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ...framework.support.arrays import Floats, Ints
from ..plans.plan import Plan
from ..plans.served_cells import ServedCell, served_cells
from ..services import Flexible, Service
from ..services.base import with_formulas
from ..services.queues import boarding_queues
from ..services.stochastic import under_paper_model
from ..services.tours import TourTimes, drives_tours, tour_times
from ..services.zones import zone_shapes
from .departures import Days, RoundTrips, Timetable, run_days
from .tours import TourSupply

_RIDERS_AT_ONCE = 2_000_000  # Days are simulated in blocks of about this many, to bound memory.
_WAIT_EDGES = np.geomspace(1e-5, 1e5, 11_525)  # hours, 0.2% apart


@dataclass(frozen=True)
class Outcome:
    """Simulated days of one cell, or of several together."""

    costs: Floats
    """(days, 4): the operating, riding, waiting and access costs."""
    days: Days
    """Here its `waits` are a histogram, whose bins end at `_WAIT_EDGES`."""

    @classmethod
    def of_nobody(cls, days: int) -> "Outcome":
        """Days without buses or riders."""
        no_waits = wait_histogram(np.zeros(0))
        return cls(np.zeros((days, 4)), Days._make([*np.zeros((7, days), int), no_waits]))

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(self.costs + other.costs, Days(*map(np.add, self.days, other.days)))

    def wait_quantile(self, share: float) -> float | None:
        """The hours within which this share of riders was picked up; None without riders."""
        below = self.days.waits.cumsum()
        return float(_WAIT_EDGES[below.searchsorted(share * below[-1])]) if below[-1] else None


def wait_histogram(waits: Floats) -> Floats:
    """How many of these waits fall in each bin."""
    bins = _WAIT_EDGES[:-1].searchsorted(np.sort(waits))
    return np.bincount(bins, minlength=len(_WAIT_EDGES)).astype(float)


class RunningCell:
    """A plan's cell in which buses run, ready to be simulated."""

    def __init__(self, served: ServedCell) -> None:
        planned, service, cell, self.place = served
        self.planned, self.cell = planned, cell
        assert planned.zones and planned.headway_hours
        self._service = under_paper_model(service)
        places, queues, share, rest = map(float, boarding_queues(self._service, cell))
        shares = [share] * int(queues) + ([rest] if rest > 0 else [])
        rates = tuple(each * float(cell.trips) / planned.zones for each in shares)
        self.timetable = Timetable(
            planned.hours, planned.zones, planned.buses, planned.headway_hours, int(places), rates
        )
        self.tour_service = cast("Flexible", self._service) if drives_tours(self._service) else None
        """The service if its tours are simulated; None if its formulas give its round trips."""

    @cached_property
    def zone_sides(self) -> list[tuple[float, float]]:
        """The two sides of each door-to-door zone."""
        shapes = zip(*zone_shapes(self.cell.length, self.cell.width, self.cell.zones), strict=True)
        return [(float(a), float(b)) for number, a, b in shapes for _ in range(round(number))]

    @property
    def mean_load(self) -> float:
        """The riders who come for one departure, on average."""
        return sum(self.timetable.rates) * self.timetable.headway

    def seconds_for(self, days: int) -> float:
        """Roughly how long simulating these days takes on an ordinary computer.

        The constants are seconds: for each departure, for each rider, and for building tours.
        """
        table, riders = self.timetable, self.planned.trips * days
        steps = table.zones * (table.hours / table.headway + 2)
        per_step = 1e-4 * -(-days // self.days_at_once) + days * (1e-7 + 1e-9 * table.buses)
        doors = self.mean_load if self.tour_service else 0
        return steps * per_step + riders * (2e-7 + 1e-7 * doors + 4e-10 * doors**2)

    def run(self, days: int, rng: np.random.Generator) -> Outcome:
        """Simulate the days, with the cell on its own."""
        round_trips, blocks = self.round_trips(rng), []
        for first in range(0, days, self.days_at_once):
            block = run_days(self.timetable, round_trips, min(self.days_at_once, days - first), rng)
            blocks.append(block._replace(waits=wait_histogram(block.waits)))
        return self.outcome(blocks)

    def outcome(self, blocks: Sequence[Days]) -> Outcome:
        """Of blocks of days, with histograms. Buses cost what was planned, unlike riders' time."""
        *by_day, waits = zip(*blocks, strict=True)
        found = Days(*[*map(np.concatenate, by_day), np.sum(waits, axis=0)])
        planned, cell = self.planned, self.cell
        rider_hours = found.riders / cell.trips  # The planned demand takes this long to bring them.
        riding = planned.riding_per_hour * rider_hours
        added_riding, added_waiting = self._added_costs
        if self.tour_service:
            on_board = self._tour_times.hours_ridden(1.0 * found.riders, found.hours_of_round_trip)
            riding = cell.value_of_riding * on_board + added_riding * rider_hours
        costs = [
            np.full(len(found.riders), planned.operating_per_hour * planned.hours),
            riding,
            cell.value_of_waiting * found.hours_waited + added_waiting * rider_hours,
            planned.access_per_hour * rider_hours,
        ]
        return Outcome(np.column_stack(costs), found)

    def doors(self, riders: Ints, rng: np.random.Generator) -> Ints:
        """The stops that these loads need. Each rider after the first adds one by chance."""
        assert self.tour_service
        chance = min(1 / self.tour_service.passengers_per_stop, 1)
        return (riders > 0) + rng.binomial(np.maximum(riders - 1, 0), chance)

    @cached_property
    def _tour_times(self) -> TourTimes:
        return tour_times(self._service, self.cell, np.array(self.timetable.headway))

    @property
    def _added_costs(self) -> tuple[Floats, Floats]:
        """What its own formulas add to the price of riding, and to half a headway's wait."""
        headway = np.array(self.timetable.headway)
        own = self._service.hourly_costs(self.cell, headway)
        waits_as_usual = with_formulas(
            self._service, waiting_time=lambda cell, headway: headway / 2
        )
        usual = Service.hourly_costs(waits_as_usual, self.cell, headway)
        return own.riding - usual.riding, own.waiting - usual.waiting

    @property
    def days_at_once(self) -> int:
        table = self.timetable
        return max(int(_RIDERS_AT_ONCE / (self.planned.trips + table.zones + table.buses)), 1)

    def round_trips(self, rng: np.random.Generator) -> RoundTrips:
        """What times its buses: tours drawn with `rng`, or else its service's formula."""
        if not self.tour_service:
            hours = self._service.round_trip_time(self.cell, np.array(self.timetable.headway))
            return lambda zone, riders: hours
        supplies = {sides: TourSupply(sides, rng) for sides in dict.fromkeys(self.zone_sides)}
        times = self._tour_times

        def with_tours(zone: int, riders: Ints) -> Floats:
            length = supplies[self.zone_sides[zone]].draw(self.doors(riders, rng))
            return times.round_trip + times.round_trip_per_tour_hour * length / self.cell.speed

        return with_tours


def running_cells(plan: Plan) -> list[RunningCell]:
    """The plan's cells in which buses run, in its order."""
    return [RunningCell(served) for served in served_cells(plan) if served.planned.buses]
