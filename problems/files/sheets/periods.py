"""A table's periods: the columns of a wide table, or groups of a long table's rows."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...scenario.clock import ClockRange, between, find_range
from ...scenario.limits import MAX_PERIODS
from .cells import Cells, Entry
from .headings import DEMANDS
from .values import read_time, stored_hours

_DAY_STARTS = 3  # a period at 01:00 is the end of the service day, not its start


@dataclass(frozen=True)
class TablePeriod:
    """Its demand is in this column, on these rows."""

    name: str
    hours: float
    clock: ClockRange | None
    column: int
    rows: list[int]


def find_periods(cells: Cells) -> list[TablePeriod]:
    """In the order of the day if all have clock ranges, and otherwise in that of the table."""
    headings = [(column, cells.columns.headings[column]) for column in cells.columns.periods]
    periods = [TablePeriod(h.period, h.hours or 0, h.clock, c, cells.rows) for c, h in headings]
    periods = periods or _LongPeriods(cells).read()
    if all(period.clock for period in periods):
        periods.sort(
            key=lambda period: (period.clock.start - _DAY_STARTS) % 24 if period.clock else 0
        )
    return periods


class _LongPeriods:
    def __init__(self, cells: Cells) -> None:
        self._cells, self._fields = cells, cells.fields
        self._has_times = {"start", "end"} <= self._fields.keys()
        self._read_time = partial(
            read_time, numbers=cells.numbers, in_days=self._times_are_in_days()
        )

    def read(self) -> list[TablePeriod]:
        return list(map(self._period, self._cells.group("period", self._name, MAX_PERIODS)))

    def _name(self, row: int) -> str:
        for key in ("period", "clock"):
            if key in self._fields:
                return self._cells.name(key, row)
        found = self._start_to_end(row) if self._has_times else self._length(row)
        return f"{found:g} h" if isinstance(found, float) else str(found or "")

    def _period(self, entry: Entry) -> TablePeriod:
        cells, fields, hours, clock = self._cells, self._fields, None, None
        if self._has_times:
            clock = cells.agreed(entry, fields["start"], self._start_to_end)
        elif column := [fields[key] for key in ("clock", "period") if key in fields]:
            clock = cells.agreed(
                entry, column[0], lambda row: cells.attempt(column[0], row, _range_in)
            )
        if "hours" in fields:
            hours = cells.agreed(entry, fields["hours"], self._length)
        if isinstance(hours, ClockRange):
            hours, clock = None, hours
        if hours is None and clock is None and not cells.faults:
            cells.faults.append(
                f"period {entry.name!r} has no length. Add an hours column, or name periods by "
                "their clock range, such as 06:00-09:30."
            )
        demand = next(fields[kind] for kind in DEMANDS if kind in fields)
        return TablePeriod(
            entry.name, hours or (clock.hours if clock else 0), clock, demand, entry.rows
        )

    def _length(self, row: int) -> float | ClockRange:
        column = self._fields["hours"]
        timed = self._cells.attempt(column, row, lambda cell: _range_in(cell) or stored_hours(cell))
        return timed or self._cells.number(column, row)

    def _start_to_end(self, row: int) -> ClockRange | None:
        start, end = (
            self._cells.attempt(self._fields[key], row, self._read_time) for key in ("start", "end")
        )
        if start is None or end is None:
            return None
        return self._cells.attempt(self._fields["end"], row, lambda _: between(start, end))

    def _times_are_in_days(self) -> bool:
        """Without its format, Excel shows 06:00 as 0.25."""
        cells = self._cells
        with suppress(ValueError, KeyError):
            columns = [self._fields["start"], self._fields["end"]]
            given = {cells.grid.cell(row, column) for column in columns for row in cells.rows}
            times = [cells.numbers.read(cell) for cell in given - {None}]
            return max(times) <= 1.25 and not all(time.is_integer() for time in times)
        return False


def _range_in(cell: Any) -> ClockRange | None:
    return find_range(cell) if isinstance(cell, str) else None
