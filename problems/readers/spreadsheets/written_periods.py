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
from ..parsing.periods import DURATION, Timing, stated_hours
from ..parsing.values import is_blank, read_time, stored_hours
from ..parsing.vocabulary import phrase
from .body import Body, RowGroup
from .demand import DemandColumn
from .demand_questions import ask_about_hour
from .name_questions import ask_about_periods


@dataclass
class SheetPeriod:
    """Its demand is in these columns, on these rows. Without a `name`, its times name it."""

    name: str
    demands: list[DemandColumn]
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

    def fitting_ranges(self) -> tuple[WrittenRange, ...]:
        """Its ranges. One that has two readings gets the one that fits the stated hours."""
        if self.hours and len(self.written) == 1 and self.written[0].has_two_lengths:
            for start, end in self.written[0].readings():
                if abs(end - start - self.hours) < 0.01:
                    return (WrittenRange(Time(start, True), Time(end, True)),)
        return self.written


def written_periods(body: Body) -> list[SheetPeriod]:
    """In the order of the table."""
    return _wide_periods(body) if body.columns.is_wide else _LongPeriods(body).read()


def _wide_periods(body: Body) -> list[SheetPeriod]:
    periods: list[SheetPeriod] = []
    for demand in body.columns.demands:
        heading = demand.heading
        if same := [p for p in periods if heading.shares_period_with(p.demands[0].heading)]:
            same[0].demands.append(demand)
        else:
            periods.append(
                SheetPeriod(heading.period, [demand], body.rows, heading.ranges, heading.hours)
            )
    return periods


class _LongPeriods:
    def __init__(self, body: Body) -> None:
        self._body, self._fields = body, body.fields
        self._has_times = {"start", "end"} <= self._fields.keys()
        self._read_time = partial(
            read_time, numbers=body.numbers, in_days=self._times_are_in_days()
        )

    def read(self) -> list[SheetPeriod]:
        periods = list(map(self._period, self._body.group("period", self._name, MAX_PERIODS)))
        if "period" in self._fields:
            ask_about_periods(self._body, [period.name for period in periods])
        elif "hours" in self._fields and not (self._has_times or "clock" in self._fields):
            self._ask_about_hours(periods)
        return periods

    def _name(self, row: int) -> str:
        body, fields = self._body, self._fields
        for key in ("period", "clock"):
            if key in fields:
                cell = body.grid.cell(row, fields[key])
                hours = None if isinstance(cell, str) else stored_hours(cell)
                return body.name(key, row) if hours is None else format_time(hours)
        if self._has_times:
            written = self._start_to_end(row)
            return "-".join(format_time(time.hours) for time in written) if written else ""
        if "hours" not in fields:
            time = body.attempt(fields.get("hour", fields.get("start", 0)), row, self._read_time)
            return format_time(time.hours) if time else ""
        found = self._length(row)
        return f"{found:g} h" if isinstance(found, float) else body.name("hours", row)

    def _period(self, group: RowGroup) -> SheetPeriod:
        body, fields, hours, written = self._body, self._fields, None, ()
        if self._has_times:
            found = body.agreed(group, fields["start"], self._start_to_end)
            written = (found,) if found else ()
        elif column := [fields[key] for key in ("clock", "period") if key in fields]:
            written = body.agreed(
                group, column[0], lambda row: body.attempt(column[0], row, _ranges_in)
            )
        is_answered = any(
            phrase(name) == phrase(group.name) for name, _ in body.context.answers.periods
        )
        if "hours" in fields and not is_answered:
            hours = body.agreed(group, fields["hours"], self._length)
        if isinstance(hours, tuple):
            hours, written = None, hours
        if hours is None and not written:
            hours = stated_hours(group.name)
        period = SheetPeriod(group.name, body.columns.demands, group.rows, written or (), hours)
        if written and not fields.keys() & {"period", "clock"}:
            period.name = ranges_text(each.usual() for each in written)
        return period

    def _ask_about_hours(self, periods: list[SheetPeriod]) -> None:
        column = self._fields["hours"]
        hours = sorted(period.hours or 0 for period in periods)
        is_counting = len(hours) > 2 and hours == [hours[0] + k for k in range(len(hours))]
        if (
            (is_counting or sum(hours) > 24)
            and column not in self._body.header.named
            and not any(p.written for p in periods)
        ):
            ask_about_hour(self._body.header, column)

    def _length(self, row: int) -> float | tuple[WrittenRange, ...]:
        def read(cell: Any) -> Any:
            is_length = isinstance(cell, str) and DURATION.fullmatch(cell)
            return None if is_length else _ranges_in(cell) or stored_hours(cell)

        column = self._fields["hours"]
        return self._body.attempt(column, row, read) or self._body.number(column, row)

    def _start_to_end(self, row: int) -> WrittenRange | None:
        start, end = (
            self._body.attempt(self._fields[key], row, self._read_time) for key in ("start", "end")
        )
        if start is None or end is None:
            return None
        written = WrittenRange(start, end)
        return self._body.attempt(self._fields["end"], row, lambda _: written.usual()) and written

    def _times_are_in_days(self) -> bool:
        """Without its format, Excel shows 06:00 as 0.25."""
        body = self._body
        with suppress(ValueError):
            columns = [self._fields[key] for key in ("start", "end", "hour") if key in self._fields]
            given = {body.grid.cell(row, column) for column in columns for row in body.rows}
            times = [body.numbers.read(cell) for cell in given if not is_blank(cell)]
            return max(times) <= 1.25 and not all(time.is_integer() for time in times)
        return False


def _ranges_in(cell: Any) -> tuple[WrittenRange, ...]:
    return tuple(written_ranges(cell)) if isinstance(cell, str) else ()
