"""A sheet's periods as it writes them: a wide table's columns, or groups of a long one's rows."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...scenario.clock import (
    ClockRange,
    Time,
    WrittenRange,
    format_time,
    ranges_text,
    written_ranges,
)
from ...scenario.limits import MAX_PERIODS
from ..parsing.times import DURATION, Timing, stated_hours
from ..parsing.values import read_time, stored_hours
from ..parsing.words import phrase
from .cells import Cells, Entry
from .demand import Demand
from .mixes import ask_about_periods
from .questions import hour_question


@dataclass
class TablePeriod:
    """Its demand is in these columns, on these rows. Without a `name`, its times name it."""

    name: str
    demands: list[Demand]
    rows: list[int]
    written: tuple[WrittenRange, ...] = ()
    hours: float | None = None
    ranges: tuple[ClockRange, ...] = field(default=(), init=False)

    @property
    def timing(self) -> Timing:
        return Timing(self.hours or 0, self.ranges)

    @property
    def label(self) -> str:
        """What the user can call it."""
        return self.name or self.demands[0].heading.text

    def is_called(self, name: str) -> bool:
        spellings = phrase(self.name), phrase(self.demands[0].heading.text)
        return bool(name) and phrase(name) in spellings

    def settle_by_length(self) -> None:
        """A stated length may tell which of a range's two readings is meant."""
        if self.hours and len(self.written) == 1 and self.written[0].has_two_lengths:
            for start, end in self.written[0].readings():
                if abs(end - start - self.hours) < 0.01:
                    self.written = (WrittenRange(Time(start, True), Time(end, True)),)
                    return


def written_periods(cells: Cells) -> list[TablePeriod]:
    """In the order of the table."""
    return _wide_periods(cells) if cells.columns.is_wide else _LongPeriods(cells).read()


def _wide_periods(cells: Cells) -> list[TablePeriod]:
    periods: list[TablePeriod] = []
    for demand in cells.columns.demands:
        heading = demand.heading
        if same := [p for p in periods if heading.shares_period_with(p.demands[0].heading)]:
            same[0].demands.append(demand)
        else:
            periods.append(
                TablePeriod(heading.period, [demand], cells.rows, heading.ranges, heading.hours)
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
        periods = list(map(self._period, self._cells.group("period", self._name, MAX_PERIODS)))
        if "period" in self._fields:
            ask_about_periods(self._cells, [period.name for period in periods])
        elif "hours" in self._fields and not (self._has_times or "clock" in self._fields):
            self._ask_about_hours(periods)
        return periods

    def _name(self, row: int) -> str:
        cells, fields = self._cells, self._fields
        for key in ("period", "clock"):
            if key in fields:
                cell = cells.grid.cell(row, fields[key])
                hours = None if isinstance(cell, str) else stored_hours(cell)
                return cells.name(key, row) if hours is None else format_time(hours)
        if self._has_times:
            written = self._start_to_end(row)
            return "-".join(format_time(time.hours) for time in written) if written else ""
        if "hours" not in fields:
            time = cells.attempt(fields.get("hour", fields.get("start", 0)), row, self._read_time)
            return format_time(time.hours) if time else ""
        found = self._length(row)
        return f"{found:g} h" if isinstance(found, float) else cells.name("hours", row)

    def _period(self, entry: Entry) -> TablePeriod:
        cells, fields, hours, written = self._cells, self._fields, None, ()
        if self._has_times:
            found = cells.agreed(entry, fields["start"], self._start_to_end)
            written = (found,) if found else ()
        elif column := [fields[key] for key in ("clock", "period") if key in fields]:
            written = cells.agreed(
                entry, column[0], lambda row: cells.attempt(column[0], row, _ranges_in)
            )
        is_answered = any(phrase(name) == phrase(entry.name) for name, _ in cells.answers.periods)
        if "hours" in fields and not is_answered:
            hours = cells.agreed(entry, fields["hours"], self._length)
        if isinstance(hours, tuple):
            hours, written = None, hours
        if hours is None and not written:
            hours = stated_hours(entry.name)
        period = TablePeriod(entry.name, cells.columns.demands, entry.rows, written or (), hours)
        if written and not fields.keys() & {"period", "clock"}:
            period.name = ranges_text(each.usual() for each in written)
        return period

    def _ask_about_hours(self, periods: list[TablePeriod]) -> None:
        column = self._fields["hours"]
        hours = sorted(period.hours or 0 for period in periods)
        is_counting = len(hours) > 2 and hours == [hours[0] + k for k in range(len(hours))]
        if (
            (is_counting or sum(hours) > 24)
            and column not in self._cells.columns.header.named
            and not any(p.written for p in periods)
        ):
            self._cells.faults.append(hour_question(self._cells.texts[column]))

    def _length(self, row: int) -> float | tuple[WrittenRange, ...]:
        def read(cell: Any) -> Any:
            is_length = isinstance(cell, str) and DURATION.fullmatch(cell)
            return None if is_length else _ranges_in(cell) or stored_hours(cell)

        column = self._fields["hours"]
        return self._cells.attempt(column, row, read) or self._cells.number(column, row)

    def _start_to_end(self, row: int) -> WrittenRange | None:
        start, end = (
            self._cells.attempt(self._fields[key], row, self._read_time) for key in ("start", "end")
        )
        if start is None or end is None:
            return None
        written = WrittenRange(start, end)
        return self._cells.attempt(self._fields["end"], row, lambda _: written.usual()) and written

    def _times_are_in_days(self) -> bool:
        """Without its format, Excel shows 06:00 as 0.25."""
        cells = self._cells
        with suppress(ValueError):
            columns = [self._fields[key] for key in ("start", "end", "hour") if key in self._fields]
            given = {cells.grid.cell(row, column) for column in columns for row in cells.rows}
            times = [cells.numbers.read(cell) for cell in given - {None}]
            return max(times) <= 1.25 and not all(time.is_integer() for time in times)
        return False


def _ranges_in(cell: Any) -> tuple[WrittenRange, ...]:
    return tuple(written_ranges(cell)) if isinstance(cell, str) else ()
