"""A sheet's periods as it writes them: a wide table's columns, or groups of a long one's rows."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...scenario.clock import ClockRange, Time, WrittenRange, format_time, written_ranges
from ...scenario.limits import MAX_PERIODS
from ..parsing.periods import DURATION, Timing, stated_hours
from ..parsing.values import LATEST_IN_DAYS, is_blank, read_time, stored_hours
from ..parsing.vocabulary import phrase
from .body import Body, RowGroup
from .demand import DemandColumn
from .demand_questions import ask_about_hour
from .name_questions import ask_about_periods


@dataclass
class SheetPeriod:
    """A period, whose demand is in these columns and rows. Its `hours` are 0 until known."""

    name: str
    demands: list[DemandColumn]
    rows: list[int]
    written: tuple[WrittenRange, ...]
    hours: float
    ranges: tuple[ClockRange, ...] = ()
    row_of: dict[str, int] = field(default_factory=dict)
    amount_of: dict[str, float] = field(default_factory=dict)
    """Each region's trips in the period, or their density."""

    @property
    def timing(self) -> Timing:
        return Timing(self.hours, self.ranges)

    @property
    def is_density(self) -> bool:
        return self.demands[0].heading.role == "demand"

    def trips(self, region: str, area: float = 1.0) -> float:
        return self.amount_of[region] * (area * self.hours if self.is_density else 1)

    @property
    def label(self) -> str:
        """What --periods can call it."""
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
    """The periods, in the order of the table."""
    if not body.columns.is_wide:
        return _LongPeriods(body).read()
    periods: list[SheetPeriod] = []
    for demand in body.columns.demands:
        heading, hours = demand.heading, demand.heading.hours or 0
        if same := [p for p in periods if heading.shares_period_with(p.demands[0].heading)]:
            same[0].demands.append(demand)
        else:
            periods.append(SheetPeriod(heading.period, [demand], body.rows, heading.ranges, hours))
    return periods


class _LongPeriods:
    """Groups a long table's rows by whichever columns name or time their periods."""

    def __init__(self, body: Body) -> None:
        self._body, self._fields = body, body.fields
        self._has_times = {"start", "end"} <= self._fields.keys()
        self._in_days = self._times_are_in_days()

    def read(self) -> list[SheetPeriod]:
        body, fields = self._body, self._fields
        periods = list(map(self._period, body.group("period", self._name, MAX_PERIODS)))
        if "period" in fields:
            ask_about_periods(body, [period.name for period in periods])
        elif "hours" in fields and not (self._has_times or "clock" in fields):
            # Lengths such as 6, 7 and 8 are more probably times of day.
            hours = sorted(period.hours for period in periods)
            is_counting = len(hours) > 2 and hours == [hours[0] + k for k in range(len(hours))]
            is_settled = fields["hours"] in body.header.named or any(p.written for p in periods)
            if (is_counting or sum(hours) > 24) and not is_settled:
                ask_about_hour(body.header, fields["hours"])
        return periods

    def _name(self, row: int) -> str:
        body, fields = self._body, self._fields
        for key in ("period", "clock"):
            if key in fields:
                cell = body.grid.cell(row, fields[key])
                hours = None if isinstance(cell, str) else stored_hours(cell)
                return body.name(key, row) if hours is None else format_time(hours)
        if self._has_times:
            return "-".join(format_time(t.hours) for r in self._start_to_end(row) for t in r)
        if "hours" not in fields:
            time = self._time("hour" if "hour" in fields else "start", row)
            return format_time(time.hours) if time else ""
        found = self._length(row)
        return str(Timing(found)) if isinstance(found, float) else body.name("hours", row)

    def _period(self, group: RowGroup) -> SheetPeriod:
        body, fields, name, hours, written = self._body, self._fields, group.name, None, ()
        column = fields.get("clock", fields.get("period"))
        if self._has_times:
            written = body.agreed(group, fields["start"], self._start_to_end)
        elif column is not None:
            written = body.agreed(group, column, lambda row: body.attempt(column, row, _ranges_in))
        answered = [phrase(each) for each, _ in body.context.answers.periods]
        if "hours" in fields and phrase(name) not in answered:
            hours = body.agreed(group, fields["hours"], self._length)
        if isinstance(hours, tuple):
            hours, written = None, hours
        if hours is None and not written:
            hours = stated_hours(name)
        if written and column is None:
            name = str(Timing.of([each.usual() for each in written]))
        return SheetPeriod(name, body.columns.demands, group.rows, written or (), hours or 0)

    def _length(self, row: int) -> float | tuple[WrittenRange, ...]:
        """A column of hours may also hold clock ranges, or durations such as `3:30`."""

        def read(cell: Any) -> Any:
            is_length = isinstance(cell, str) and DURATION.fullmatch(cell)
            return None if is_length else _ranges_in(cell) or stored_hours(cell)

        column = self._fields["hours"]
        return self._body.attempt(column, row, read) or self._body.number(column, row)

    def _time(self, role: str, row: int) -> Time | None:
        read = partial(read_time, numbers=self._body.numbers, in_days=self._in_days)
        return self._body.attempt(self._fields[role], row, read)

    def _start_to_end(self, row: int) -> tuple[WrittenRange, ...]:
        """The row's range, or nothing if it has a fault."""
        start, end = self._time("start", row), self._time("end", row)
        if start is None or end is None:
            return ()
        written = WrittenRange(start, end)
        is_valid = self._body.attempt(self._fields["end"], row, lambda _: written.usual())
        return (written,) if is_valid else ()

    def _times_are_in_days(self) -> bool:
        """Whether the times are fractions of a day. Without its format, 06:00 is 0.25 in Excel."""
        body = self._body
        with suppress(ValueError):
            columns = [self._fields[key] for key in ("start", "end", "hour") if key in self._fields]
            given = {body.grid.cell(row, column) for column in columns for row in body.rows}
            times = [body.numbers.read(cell) for cell in given if not is_blank(cell)]
            return max(times) <= LATEST_IN_DAYS and not all(time.is_integer() for time in times)
        return False


def _ranges_in(cell: Any) -> tuple[WrittenRange, ...]:
    return tuple(written_ranges(cell)) if isinstance(cell, str) else ()
