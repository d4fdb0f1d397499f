"""Giving each of a sheet's periods its times, from the sheet or from --periods."""

import re
from contextlib import suppress
from itertools import pairwise

from ....framework.support.wording import listed, quoted, suggest
from ...scenario.clock import (
    ClockRange,
    parse_time,
    ranges_text,
    written_ranges,
)
from ..parsing.periods import AmbiguousRange, answered_timings, periods_template, resolve_ranges
from ..parsing.questions import flag
from .body import Body
from .written_periods import SheetPeriod, written_periods


def find_periods(body: Body) -> list[SheetPeriod]:
    """In the order of the day if all have clock ranges, and otherwise in that of the table."""
    periods = written_periods(body)
    if all(re.fullmatch(r"\d\d? ?[-–] ?\d\d?", p.name) and not p.hours for p in periods):
        with suppress(ValueError):  # bare numbers are hours, where nothing else gives the times
            for period in periods:
                period.written = tuple(written_ranges(period.name, even_bare=True))
    unanswered = _apply_answers(periods, body)
    _settle_ranges(unanswered, body)
    _read_as_hours_of_day([period for period in unanswered if period.hours is None], body)
    if (
        untimed := [period for period in periods if period.hours is None]
    ) and not body.context.faults:
        names = [period.label for period in untimed]
        body.context.ask(
            f"period {quoted(names)} has no length. Give each period a clock "
            f"range or a length (such as 4h) in the file.",
            periods_template(names),
        )
    for period in periods:
        period.name = period.name or ranges_text(period.ranges) or f"{period.hours or 0:g} h"
    names = [period.name for period in periods]
    for period in periods:
        if names.count(period.name) > 1 and period.ranges:
            period.name += f" {ranges_text(period.ranges)}"
    if all(period.ranges for period in periods):
        periods.sort(key=lambda period: period.ranges[0].into_the_day)
    return periods


def _apply_answers(periods: list[SheetPeriod], body: Body) -> list[SheetPeriod]:
    """Time the periods that --periods names, and give back the others."""
    given, others = body.context.answers.periods, list(periods)
    is_in_order = len(given) == len(periods) and not any(name for name, _ in given)
    for place, ((name, _), timing) in enumerate(zip(given, answered_timings(given), strict=True)):
        found = [periods[place]] if is_in_order else [p for p in others if p.is_called(name)]
        if not found:
            advice = suggest(name, [period.label for period in periods])
            unnamed = "needs a name for each range, as in NAME=06:00-09:00"
            lacking = f"names {name!r}, which is no period" if name else unnamed
            body.context.ask(f"--periods {lacking}. {advice}")
        for period in found:
            period.hours, period.ranges = timing
            others.remove(period)
    return others


def _settle_ranges(periods: list[SheetPeriod], body: Body) -> None:
    for period in periods:
        period.settle_by_length()
    try:
        timings = resolve_ranges([p.written for p in periods], [p.name for p in periods])
    except AmbiguousRange as doubt:
        label = periods[doubt.index].label
        body.context.ask(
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
            body.context.ask(
                f"period {period.label!r}: {clock} lasts {timing.hours:g} hours, not "
                f"{period.hours:g}. Mend one, or say {flag('periods', period.label, clock)}."
            )
        period.hours = period.hours or timing.hours
        period.ranges = timing.ranges
        if list(timing.ranges) != [written.usual() for written in period.written]:
            moved.append(ranges_text(timing.ranges))
    if moved:
        body.context.note(
            f"Times without am or pm are read to fit their neighbours: {listed(moved)}."
        )


def _read_as_hours_of_day(periods: list[SheetPeriod], body: Body) -> None:
    """Periods named by when they start last until the next, if that is within an hour."""
    is_hour = "hour" in body.fields
    is_end = is_hour and "ending" in body.header.texts[body.fields["hour"]].lower()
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
