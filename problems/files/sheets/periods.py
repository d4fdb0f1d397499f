"""A sheet's periods: the columns of a wide table, or groups of a long table's rows."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

from ....framework.support.wording import listed, quoted, suggest
from ...scenario.clock import (
    DAY_STARTS,
    ClockRange,
    Time,
    WrittenRange,
    format_time,
    parse_time,
    ranges_text,
    written_ranges,
)
from ...scenario.limits import MAX_PERIODS
from ..tables.answers import flag
from ..tables.times import DURATION, Timing, TwoReadings, given_timings, settled, stated_hours
from ..tables.values import read_time, stored_hours
from ..tables.words import words_of
from .cells import Cells, Entry
from .demand import Demand
from .mixes import ask_about_periods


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


def find_periods(cells: Cells) -> list[TablePeriod]:
    """In the order of the day if all have clock ranges, and otherwise in that of the table."""
    periods = _wide_periods(cells) if cells.columns.is_wide else _LongPeriods(cells).read()
    if all(re.fullmatch(r"\d\d? ?[-–] ?\d\d?", p.name) and not p.hours for p in periods):
        with suppress(ValueError):  # bare numbers are hours, where nothing else gives the times
            for period in periods:
                period.written = tuple(written_ranges(period.name, even_bare=True))
    unanswered = _apply_answers(periods, cells)
    _settle_ranges(unanswered, cells)
    _read_as_hours_of_day([period for period in unanswered if period.hours is None], cells)
    if (untimed := [period for period in periods if period.hours is None]) and not cells.faults:
        names = [period.label for period in untimed]
        example = ",".join(f"{name}=HH:MM-HH:MM" for name in names[:6])
        cells.faults.append(
            f"period {quoted(names)} has no length. Give each period a clock "
            f"range or a length (such as 4h) in the file, or say {flag('periods', example)}."
        )
    for period in periods:
        period.name = period.name or ranges_text(period.ranges) or f"{period.hours or 0:g} h"
    names = [period.name for period in periods]
    for period in periods:
        if names.count(period.name) > 1 and period.ranges:
            period.name += f" {ranges_text(period.ranges)}"
    if all(period.ranges for period in periods):
        periods.sort(key=lambda period: (period.ranges[0].start - DAY_STARTS) % 24)
    return periods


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


def _apply_answers(periods: list[TablePeriod], cells: Cells) -> list[TablePeriod]:
    """Time the periods that --periods names, and give back the others."""
    given, others = cells.answers.periods, list(periods)
    is_in_order = len(given) == len(periods) and not any(name for name, _ in given)
    for place, ((name, _), timing) in enumerate(zip(given, given_timings(given), strict=True)):
        found = (
            [periods[place]]
            if is_in_order
            else [
                p
                for p in others
                if name
                and words_of(name) in (words_of(p.name), words_of(p.demands[0].heading.text))
            ]
        )
        if not found:
            advice = suggest(name, [period.label for period in periods])
            lacking = (
                f"names {name!r}, which is no period"
                if name
                else "needs a name for each range, as in NAME=06:00-09:00"
            )
            cells.faults.append(f"--periods {lacking}. {advice}")
        for period in found:
            period.hours, period.ranges = timing
            others.remove(period)
    return others


def _settle_ranges(periods: list[TablePeriod], cells: Cells) -> None:
    for period in periods:  # a stated length may settle a range
        if period.hours and len(period.written) == 1 and period.written[0].has_two_lengths:
            fitting = [
                r for r in period.written[0].readings() if abs(r.hours - period.hours) < 0.01
            ]
            period.written = (
                tuple(WrittenRange(Time(r.start, True), Time(r.end, True)) for r in fitting[:1])
                or period.written
            )
    try:
        timings = settled([p.written for p in periods], [p.name for p in periods])
    except TwoReadings as doubt:
        label = periods[doubt.index].label
        cells.faults.append(
            f"period {label!r} {doubt}. Add am and pm, or say "
            f"{flag('periods', label, str(doubt.likely))}."
        )
        return
    moved = []
    for period, timing in zip(periods, timings, strict=True):
        if not timing.ranges:
            continue
        if period.hours and abs(period.hours - timing.hours) > 0.01:
            clock = ranges_text(timing.ranges)
            cells.faults.append(
                f"period {period.label!r}: {clock} lasts {timing.hours:g} hours, not "
                f"{period.hours:g}. Mend one, or say {flag('periods', period.label, clock)}."
            )
        period.hours = period.hours or timing.hours
        period.ranges = timing.ranges
        if list(timing.ranges) != [written.usual() for written in period.written]:
            moved.append(ranges_text(timing.ranges))
    if moved:
        cells.notes.append(
            f"Times without am or pm are read to fit their neighbours: {listed(moved)}."
        )


def _read_as_hours_of_day(periods: list[TablePeriod], cells: Cells) -> None:
    """Periods named by when they start last until the next, if that is within an hour."""
    is_hour = "hour" in cells.fields
    is_end = is_hour and "ending" in cells.texts[cells.fields["hour"]].lower()
    times = [None] * len(periods)
    with suppress(ValueError):
        times = [parse_time(p.name) if is_hour or not p.name.isdigit() else None for p in periods]
    starts = [time.hours for time in times if time]
    step = min((b - a for a, b in pairwise(sorted(starts))), default=1 if is_hour else 0)
    if len(starts) == len(periods) and (0 < step <= 1 or (is_hour and len(starts) == 2)):
        if is_hour and max(starts, default=0) < 13:  # a twelve-hour clock starts again after noon
            noon = next(
                (k + 1 for k, (a, b) in enumerate(pairwise(starts)) if a >= 12 > b), len(starts)
            )
            starts = [start + 12 * (place >= noon) for place, start in enumerate(starts)]
        for period, start in zip(periods, starts, strict=True):
            period.hours = min(step, 1)
            start = (start - period.hours * is_end) % 24
            period.name = ""
            period.ranges = (ClockRange(start, start + period.hours),)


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
        elif (
            self._fields.keys() >= {"hours"} and not self._has_times and "clock" not in self._fields
        ):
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
        is_answered = any(
            words_of(name) == words_of(entry.name) for name, _ in cells.answers.periods
        )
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
            text = self._cells.texts[column]
            self._cells.faults.append(
                f"column {text!r} may hold times of day or lengths. Say which: "
                f"{flag('column', 'hour', text)} or {flag('column', 'hours', text)}."
            )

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
