"""The times of a sheet's periods: from --periods, from the sheet, or by default."""

from contextlib import suppress
from itertools import pairwise

from ....framework.support.wording import quoted, suggest
from ...scenario.clock import ClockRange, parse_time, written_ranges
from ..parsing import periods as shared
from ..parsing.questions import Context, flag
from .body import Body
from .headings import TIMES
from .written_periods import SheetPeriod, written_periods


def find_periods(body: Body) -> list[SheetPeriod]:
    """The periods, in the order of the day if all have clock ranges, or else of the table."""
    periods, context = written_periods(body), body.context
    if shared.are_bare_ranges([p.name for p in periods]) and not any(p.hours for p in periods):
        with suppress(ValueError):
            for period in periods:
                period.written = tuple(written_ranges(period.name, even_bare=True))
    unanswered = _apply_answers(periods, context)
    _apply_written_ranges(unanswered, context)
    _read_as_hours_of_day([period for period in unanswered if not period.hours], body)
    if not context.faults and not any(period.hours for period in periods):
        _apply_defaults(periods, body)
    if (names := [period.label for period in periods if not period.hours]) and not context.faults:
        advice = "Give each period a clock range or a length (such as 4h) in the file."
        context.ask(
            f"period {quoted(names)} has no length. {advice}", shared.periods_template(names)
        )
    names = [period.name or str(period.timing) for period in periods]
    for period, name in zip(periods, names, strict=True):
        period.name = f"{name} {period.timing}" if names.count(name) > 1 and period.ranges else name
    if all(period.ranges for period in periods):
        periods.sort(key=lambda period: period.ranges[0].into_the_day)
    return periods


def _apply_answers(periods: list[SheetPeriod], context: Context) -> list[SheetPeriod]:
    """Time the periods that --periods names, and return the others."""
    names, others = [name for name, _ in context.answers.periods], list(periods)
    is_in_order = len(names) == len(periods) and not any(names)
    timings = shared.answered_timings(context)
    for place, (name, timing) in enumerate(zip(names, timings, strict=True)):
        found = [periods[place]] if is_in_order else [p for p in others if p.is_called(name)]
        if not found:
            advice = suggest(name, [period.label for period in periods])
            unnamed = "needs a name for each range, as in NAME=06:00-09:00"
            lacking = f"names {name!r}, which is no period" if name else unnamed
            context.ask(f"--periods {lacking}. {advice}")
        for period in found:
            period.hours, period.ranges = timing
            others.remove(period)
    if is_in_order and len(periods) > 1 and not any(period.written for period in periods):
        shared.note_times(context, {period.label: period.timing for period in periods})
    return others


def _apply_written_ranges(periods: list[SheetPeriod], context: Context) -> None:
    written, names = [p.fitting_ranges() for p in periods], [p.name for p in periods]
    timings = shared.resolve_ranges(written, names, context, [p.label for p in periods])
    for period, timing in zip(periods, timings, strict=True):
        if timing.ranges and period.hours and abs(period.hours - timing.hours) > 0.01:
            doubt = f"{timing} lasts {timing.hours:g} hours, not {period.hours:g}."
            choices = {"To go by the clock": flag("periods", period.label, str(timing))}
            context.ask(f"period {period.label!r}: {doubt}", choices)
        period.hours, period.ranges = period.hours or timing.hours, timing.ranges


def _apply_defaults(periods: list[SheetPeriod], body: Body) -> None:
    """Assume the times, unless a column hints at others, or the trips a day depend on them."""
    has_rates = any(d.is_hourly or d.heading.role == "demand" for d in body.columns.demands)
    if has_rates or body.fields.keys() & set(TIMES) - {"period"}:
        return
    names = [period.name for period in periods]
    if timings := shared.usual_timings(names):
        shared.note_times(body.context, timings)
    elif names == [""]:
        timings = shared.assume_whole_day(body.context)
    for period, (name, timing) in zip(periods, timings.items(), strict=False):
        period.name, (period.hours, period.ranges) = name, timing


def _read_as_hours_of_day(periods: list[SheetPeriod], body: Body) -> None:
    """Time periods such as `6 AM` and `7 AM`, which last until the next, for an hour at most."""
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
