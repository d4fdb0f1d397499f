"""The period of each row, from its time or from a column of periods' names."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from .....framework.support.arrays import Bools, Floats, Ints
from .....framework.support.errors import InputError
from .....framework.support.wording import quoted, suggest
from .....problems.readers.parsing import periods as shared
from .....problems.readers.parsing.periods import USUAL_PERIODS, Timing
from .....problems.readers.parsing.questions import Context, flag, mixed, take_one
from .....problems.readers.parsing.vocabulary import phrase, qualified
from .....problems.scenario.clock import DAY_STARTS, ClockRange, without_ranges, written_ranges
from .....problems.scenario.limits import MAX_PERIODS
from .record_file import Records

_WORTH_A_PERIOD = 0.05
"""The share of trips at which the early morning or the night gets a period by default."""
_LATEST_NIGHT = 7
"""A period that runs past this hour of the next morning does not extend the day of service."""

Timings = dict[str, Timing]


class RecordPeriods(NamedTuple):
    timings: Timings
    of_row: Ints
    """Each row's index in `timings`, or -1 for a row that is in no period."""


def answered_periods(context: Context) -> Timings:
    """The periods of --periods, by name."""
    items, timings = context.answers.periods, shared.answered_timings(context)
    given = {
        name or (str(timing) if timing.ranges else "Day"): timing
        for (name, _), timing in zip(items, timings, strict=True)
    }
    if len(given) < len(items) or len(given) > MAX_PERIODS:
        raise InputError(
            f"--periods must name each period once, and at most {MAX_PERIODS}. Join two ranges "
            "with &."
        )
    for a, b in combinations(given, 2):
        if given[a].overlaps(given[b]):
            raise InputError(f"In --periods, {a} and {b} overlap. End one where the other starts.")
    return given


def day_starts(given: Timings) -> float:
    """The hour at which one day's service has ended, and the next day's may start."""
    ends = [clock.end - 24 for timing in given.values() for clock in timing.ranges]
    return max([DAY_STARTS, *(end for end in ends if end < _LATEST_NIGHT)])


def find_periods(records: Records, hours: Floats, given: Timings) -> RecordPeriods:
    """Put each row in a period, and leave out those that are in none."""
    has_column = "period" in records.columns.roles
    if not np.isnan(hours).all() and not (has_column and given and _answers_name_labels(records)):
        found = _by_time(hours, given or _default_periods(hours[records.exclusions.used]))
    elif has_column:
        found = _by_label(records, given)
    elif len(given) > 1:
        raise records.context.error(
            "there are no times or periods, so --periods can have only one range.",
            {"If a column has them": "--column period=HEADING"},
        )
    else:
        timings = given or shared.assume_whole_day(records.context)
        found = RecordPeriods(timings, np.zeros(len(hours), dtype=int))
    records.exclusions.leave_out(found.of_row < 0, "outside the periods")
    return found


def _answers_name_labels(records: Records) -> bool:
    labels = list(map(phrase, records.labels_of("period").names))
    return all(name and phrase(name) in labels for name, _ in records.context.answers.periods)


def _default_periods(hours: Floats) -> Timings:
    timings = {}
    for name, (clock, _) in USUAL_PERIODS.items():
        share = _within(clock, hours).mean()
        if share >= _WORTH_A_PERIOD if name in ("Early", "Night") else share > 0:
            timings[name] = Timing.of([clock])
    return timings


def _by_time(hours: Floats, timings: Timings) -> RecordPeriods:
    of_row = np.full(len(hours), -1)
    for index, (name, timing) in enumerate(timings.items()):
        if not timing.ranges:
            raise InputError(f"--periods must give {name!r} a clock range, such as 06:00-09:00.")
        for clock in timing.ranges:
            of_row[_within(clock, hours)] = index
    return RecordPeriods(timings, of_row)


def _within(clock: ClockRange, hours: Floats) -> Bools:
    return (hours - clock.start + 1e-9) % 24 < clock.hours


def _by_label(records: Records, given: Timings) -> RecordPeriods:
    column, heading = records.labels_of("period"), records.columns.heading("period")
    labels, context = column.among(records.exclusions.used), records.context
    days = {qualified(without_ranges(label)).words.get("day", "") for label in labels}
    if len(days) > 1 and not given:
        words = sorted(days - {""})
        raise context.error(mixed("periods", "day", words), take_one(heading, words))
    timings, stated = given, {}
    if any(name for name, _ in context.answers.periods):
        for name in given:
            if phrase(name) not in map(phrase, column.names):
                raise context.error(
                    f"no row has {name!r} under {heading!r}. {suggest(name, labels[:30])}"
                )
        if others := [label for label in labels if phrase(label) not in map(phrase, given)]:
            context.note(f"--periods does not name {quoted(others)}, so those rows are left out.")
    elif stated := _stated_timings(labels, heading, context):
        timings = given or _in_order_of_day(stated)
    else:
        timings = _default_timings(labels, list(given.values()), context)
    places = {phrase(name): place for place, name in enumerate(timings)}
    if stated and given:  # Each of the file's periods joins the given one that holds it.
        places = {
            phrase(label): next((k for k, t in enumerate(given.values()) if t.holds(own)), -1)
            for label, own in stated.items()
        }
    return RecordPeriods(timings, column.each([places.get(phrase(n), -1) for n in column.names]))


def _stated_timings(labels: list[str], heading: str, context: Context) -> Timings:
    """The clock ranges in the labels, or nothing unless all have one."""
    if len(labels) > MAX_PERIODS:
        raise context.error(f"{heading!r} has over the limit of {MAX_PERIODS} periods. Merge some.")
    try:
        are_bare = shared.are_bare_ranges(labels)
        written = [written_ranges(label, are_bare) for label in labels]
    except ValueError as error:
        raise context.error(
            f"under {heading!r}, {error}.", shared.periods_template(labels)
        ) from None
    if not all(written):
        return {}
    stated = dict(zip(labels, shared.resolve_ranges(written, labels, context), strict=True))
    for label, timing in stated.items():
        if sum(map(timing.holds, stated.values())) > 2:
            choices = {"To leave it out": flag("where", f"{heading}!", label)}
            raise context.error(f"period {label!r} holds other periods.", choices)
    return stated


def _default_timings(labels: list[str], given: list[Timing], context: Context) -> Timings:
    """The usual times of these labels, or those of an unnamed --periods in the same order."""
    timings = _in_order_of_day(shared.usual_timings(labels))
    if len(timings) != len(labels) or len(given) not in (0, len(labels)):
        raise context.error(
            f"the times of {quoted(labels)} are not known.", shared.periods_template(labels)
        )
    if all(timing.ranges for timing in given):
        given = sorted(given, key=lambda timing: timing.ranges[0].into_the_day)
    timings |= zip(list(timings), given, strict=False)
    shared.note_times(context, timings)
    return timings


def _in_order_of_day(timings: Timings) -> Timings:
    return dict(sorted(timings.items(), key=lambda item: item[1].ranges[0].into_the_day))
