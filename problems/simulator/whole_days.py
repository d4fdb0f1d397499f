"""A plan's periods in turn, so that buses and waiting riders carry from one to the next."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Floats, Ints
from ..plans.plan import Plan
from ..scenario.clock import find_ranges
from ..scenario.scenario import Scenario
from .cells import Outcome, RunningCell, wait_histogram
from .departures import Days, Start, Stretch, Timetable, run_stretch
from .riders import NOBODY, Waiting

_SECOND = 1 / 3600
_BUSES_AT_ONCE = 20_000_000  # times days, to bound memory


class Stage(NamedTuple):
    """One clock range of a period. Times are hours from the start of the day of service."""

    start: float
    hours: float
    period: int


class _Handover(NamedTuple):
    """What a region's next stage takes over."""

    timetable: Timetable
    last_due: Floats
    """In hours from the end of the stage."""
    next_zone: Ints
    waiting: Waiting


def stages_of(scenario: Scenario) -> list[Stage]:
    """The day in order; nothing unless it has several clock ranges, which cover all periods."""
    ranges = [find_ranges(period.clock or "") for period in scenario.periods]
    stages = sorted(
        Stage(c.into_the_day, c.hours, at) for at, clocks in enumerate(ranges) for c in clocks
    )
    overlap = any(a.start + a.hours > b.start + _SECOND for a, b in pairwise(stages))
    return stages if all(ranges) and len(stages) > 1 and not overlap else []


def run_in_turn(
    plan: Plan, cells: Sequence[RunningCell], days: int, seed: int, tell: Callable[[float], object]
) -> list[Outcome]:
    """Each cell's outcome, for a plan that has stages. `tell` is called with the share done.

    A rider's wait counts in the cell where they came, whichever period's bus picks them up.
    """
    at_once = min(max(_BUSES_AT_ONCE // plan.buses, 1), *(cell.days_at_once for cell in cells))
    runner, blocks = _Runner(plan, cells, seed), []
    for first in range(0, days, at_once):
        blocks.append(runner.run(min(at_once, days - first)))
        tell(min(first + at_once, days) / days)
    return [
        cell.outcome(days_of_cell)
        for cell, days_of_cell in zip(cells, zip(*blocks, strict=True), strict=True)
    ]


class _Runner:
    def __init__(self, plan: Plan, cells: Sequence[RunningCell], seed: int) -> None:
        self._plan, self._cells, self._stages = plan, cells, stages_of(plan.scenario)
        self._rngs = [np.random.default_rng([seed, *cell.place]) for cell in cells]
        self._round_trips = list(map(RunningCell.round_trips, cells, self._rngs))
        self._places = {cell.place for cell in cells}

    def run(self, days: int) -> list[Days]:
        """A block of days, for each cell."""
        totals = [Outcome.of_nobody(days).days for _ in self._cells]
        free_at: list[Floats] = [np.zeros((days, fleet.owned)) for fleet in self._plan.fleets]
        handed: dict[int, _Handover] = {}
        for stage, following in zip_longest(self._stages, self._stages[1:]):
            active = [at for at, cell in enumerate(self._cells) if cell.place[0] == stage.period]
            starts = {
                at: self._start(at, handed.pop(self._cells[at].place[1], None), days)
                for at in active
            }
            given = self._share_out(free_at, starts, stage)
            for at, start in starts.items():
                cell = self._cells[at]
                table = replace(cell.timetable, hours=stage.hours)
                is_followed = self._is_followed(stage, following, cell.place[1])
                found = run_stretch(
                    table,
                    self._round_trips[at],
                    days,
                    self._rngs[at],
                    start,
                    at if is_followed else None,
                )
                fleet = free_at[cell.planned.fleet or 0]
                np.put_along_axis(fleet, given[at], start.free_at + stage.start, axis=1)
                _add(totals, at, found)
                if is_followed:
                    handed[cell.place[1]] = _handover(table, start, found)
        return totals

    def _is_followed(self, stage: Stage, following: Stage | None, region: int) -> bool:
        """Whether the region's service goes on without a break."""
        if following is None or (following.period, region) not in self._places:
            return False
        return following.start <= stage.start + stage.hours + _SECOND

    def _start(self, at: int, handed: _Handover | None, days: int) -> Start:
        """Departures keep their rhythm, and their order of zones. It has no buses yet."""
        table, rng = self._cells[at].timetable, self._rngs[at]
        interval, first_zone = table.headway / table.zones, int(rng.integers(table.zones))
        free_at = np.zeros((days, table.buses))
        if handed is None:
            return Start(free_at, interval * rng.random(days), first_zone, NOBODY)
        before, waiting = handed.timetable, handed.waiting
        # The zone whose turn is next has waited longest, and it stays so if the zones change.
        turn = (waiting.zone - handed.next_zone[waiting.day]) % before.zones
        turn = ((turn + rng.random(len(turn))) * table.zones / before.zones).astype(int)
        queue = waiting.queue
        if len(before.rates) != len(table.rates):
            queue = rng.choice(
                len(table.rates), len(turn), p=np.divide(table.rates, sum(table.rates))
            )
        waiting = waiting._replace(zone=(first_zone + turn) % table.zones, queue=queue)
        # Overdue departures are still made, unless a new timetable takes their place.
        is_same = math.isclose(interval, before.headway / before.zones)
        first_due = np.maximum(handed.last_due + interval, -math.inf if is_same else 0)
        return Start(free_at, first_due, first_zone, waiting)

    def _share_out(
        self, free_at: list[Floats], starts: dict[int, Start], stage: Stage
    ) -> dict[int, Ints]:
        """Give each cell its buses, and say which. The first one free takes the first departure."""
        given = {}
        for fleet, times in enumerate(free_at):
            own = [at for at in starts if self._cells[at].planned.fleet == fleet]
            tables = [self._cells[at].timetable for at in own]
            due = [
                starts[at].first_due[:, np.newaxis]
                + table.headway / table.zones * np.arange(table.buses)
                for at, table in zip(own, tables, strict=True)
            ]
            turns = np.hstack([np.zeros((len(times), 0)), *due]).argsort(axis=1).argsort(axis=1)
            buses = np.take_along_axis(times.argsort(axis=1), turns, axis=1)
            ends = np.cumsum([table.buses for table in tables], dtype=int)
            for at, cell_buses in zip(own, np.split(buses, ends, axis=1), strict=False):
                starts[at].free_at[:] = np.take_along_axis(times, cell_buses, axis=1) - stage.start
                given[at] = cell_buses
        return given


def _handover(table: Timetable, start: Start, found: Stretch) -> _Handover:
    departures = found.days.departures
    last_due = start.first_due + (departures - 1) * table.headway / table.zones - table.hours
    return _Handover(table, last_due, (start.first_zone + departures) % table.zones, found.waiting)


def _add(totals: list[Days], at: int, found: Stretch) -> None:
    """Add a stretch to its own cell's totals, and its earlier riders' times to theirs."""
    own = found.days._replace(waits=wait_histogram(found.days.waits))
    totals[at] = Days(*map(np.add, totals[at], own))
    for cell in np.unique(found.earlier.cell).tolist():
        came_there, total = found.earlier.cell == cell, totals[cell]
        waited, away = (
            np.bincount(found.earlier.day[came_there], each[came_there], len(total.riders))
            for each in (found.waits, found.round_trips)
        )
        totals[cell] = total._replace(
            hours_waited=total.hours_waited + waited,
            hours_of_round_trip=total.hours_of_round_trip + away,
            waits=total.waits + wait_histogram(found.waits[came_there]),
        )
