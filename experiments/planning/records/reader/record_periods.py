"""Putting records into periods, by their times or by a column of names."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .....framework.support.arrays import Bools, Floats, Ints
from .....framework.support.errors import InputError
from .....framework.support.wording import quoted, suggest
from .....problems.readers.parsing.periods import (
    AmbiguousRange,
    Timing,
    answered_timings,
    periods_template,
    resolve_ranges,
)
from .....problems.readers.parsing.questions import flag
from .....problems.readers.parsing.vocabulary import phrase, qualified
from .....problems.scenario.clock import (
    DAY_STARTS,
    ClockRange,
    ranges_text,
    without_ranges,
    written_ranges,
)
from .....problems.scenario.limits import MAX_PERIODS
from .record_file import Records

# In the order of the day, each with the names that agencies give it.
_USUAL = {
    "Early": (ClockRange(4, 6), r"(am )?early( am| morning)?|pre am( peak)?"),
    "AM peak": (ClockRange(6, 9), r"(am|a m|morning)( peak| rush)?|peak am"),
    "Midday": (ClockRange(9, 15), r"mid ?(day)?( base)?|md|base|inter ?peak"),
    "PM peak": (
        ClockRange(15, 19),
        r"(pm|p m|afternoon)( peak| rush)?|peak pm|evening (peak|rush)",
    ),
    "Evening": (ClockRange(19, 22), r"(early )?eve(ning)?|ev|pm late|late pm"),
    "Night": (ClockRange(22, 28), r"(pm |late )?(night|nite)|owl|overnight|late evening|nt"),
}
_WORTH_A_PERIOD = 0.05
"""The share of trips at which the early morning or the night gets a period by default."""
_WHOLE_DAY = ClockRange(6, 22)


class RecordPeriods(NamedTuple):
    names: list[str]
    timings: list[Timing]
    of_row: Ints
    """-1 for a row that is in none."""


def day_starts(records: Records) -> float:
    """When a day's service has ended, in hours after the next midnight."""
    ends = [r.end - 24 for t in answered_timings(records.context.answers.periods) for r in t.ranges]
    return max([DAY_STARTS, *(end for end in ends if end < 7)])


def find_periods(records: Records, hours: Floats) -> RecordPeriods:
    """Leaves out the rows that are in no period."""
    given = records.context.answers.periods
    timings, names = answered_timings(given), [name for name, _ in given]
    names = [name or ranges_text(t.ranges) or "Day" for name, t in zip(names, timings, strict=True)]
    if len(set(names)) < len(names) or len(names) > MAX_PERIODS:
        raise InputError(
            f"--periods must name each period once, and at most {MAX_PERIODS}. Join two ranges "
            "with &."
        )
    for (first, a), (second, b) in combinations(zip(names, timings, strict=True), 2):
        if a.overlaps(b):
            raise InputError(
                f"In --periods, {first} and {second} overlap. End one where the other starts."
            )
    has_times = not np.isnan(hours).all()
    has_column = "period" in records.columns.roles
    if has_times and not (has_column and given and _names_labels(records)):
        found = _by_time(records, hours, names, timings)
    elif has_column:
        found = _by_label(records, names, timings)
    elif len(given) > 1:
        raise InputError(
            f"{records.context.label} has no times or periods. Name their column with --column "
            "period=HEADING, or give one range."
        )
    else:
        if not given:
            records.context.note(
                f"There are no times or periods, so the day is one period, {_WHOLE_DAY}. Give its "
                "real times with --periods."
            )
        found = RecordPeriods(
            names or ["Day"], timings or [Timing.of([_WHOLE_DAY])], np.zeros(len(hours), dtype=int)
        )
    records.exclusions.leave_out(found.of_row < 0, "outside the periods")
    return found


def _names_labels(records: Records) -> bool:
    labels = list(map(phrase, records.labels_of("period").names))
    return all(name and phrase(name) in labels for name, _ in records.context.answers.periods)


def _by_time(
    records: Records, hours: Floats, names: list[str], timings: list[Timing]
) -> RecordPeriods:
    if not names:
        used = hours[records.exclusions.used]
        names = [name for name in _USUAL if _is_worth_a_period(name, used)]
        timings = [Timing.of([_USUAL[name][0]]) for name in names]
    of_row = np.full(len(hours), -1)
    for index, timing in enumerate(timings):
        if not timing.ranges:
            raise InputError(
                f"--periods must give {names[index]!r} a clock range, such as 06:00-09:00."
            )
        for clock in timing.ranges:
            of_row[_within(clock, hours)] = index
    return RecordPeriods(names, timings, of_row)


def _within(clock: ClockRange, hours: Floats) -> Bools:
    return (hours - clock.start + 1e-9) % 24 < clock.hours


def _is_worth_a_period(name: str, hours: Floats) -> bool:
    share = _within(_USUAL[name][0], hours).sum() / max(len(hours), 1)
    return share >= _WORTH_A_PERIOD if name in ("Early", "Night") else share > 0


def _by_label(records: Records, names: list[str], timings: list[Timing]) -> RecordPeriods:
    """`names` and `timings` are those of --periods, if it is given."""
    column, heading = records.labels_of("period"), records.columns.heading("period")
    labels, where = (
        column.among(records.exclusions.used),
        f"{records.context.label}: under {heading!r},",
    )
    days = {qualified(without_ranges(label)).words.get("day", "") for label in labels}
    if len(days) > 1 and not names:
        choice = flag("where", heading, max(days))
        raise InputError(f"{where} the periods mix kinds of day. Choose one, as in {choice}.")
    if any(name for name, _ in records.context.answers.periods):
        places = _named_places(records, names, where)
    else:
        own, are_stated = _timings_of(labels, where)
        for label, timing in own.items():
            if sum(map(timing.holds, own.values())) > 2:
                leaving = flag("where", f"{heading}!", label)
                raise InputError(
                    f"{where} {label!r} holds other periods. Leave it out with {leaving}."
                )
        order = sorted(own, key=lambda label: own[label].ranges[0].into_the_day)
        if names and are_stated:
            places = {phrase(label): _holder(timings, own[label]) for label in order}
        else:
            places = {phrase(label): place for place, label in enumerate(order)}
            names, timings = order, _matched(timings, order, where) or [own[n] for n in order]
            if not are_stated:
                records.context.note(
                    _note_on_times(names, timings, bool(records.context.answers.periods))
                )
    return RecordPeriods(
        names, timings, column.each([places.get(phrase(n), -1) for n in column.names])
    )


def _named_places(records: Records, names: list[str], where: str) -> dict[str, int]:
    column = records.labels_of("period")
    labels = column.among(records.exclusions.used)
    for name in names:
        if phrase(name) not in map(phrase, column.names):
            raise InputError(f"{where} no row has {name!r}. {suggest(name, labels[:30])}")
    places = {phrase(name): place for place, name in enumerate(names)}
    if others := [label for label in labels if phrase(label) not in places]:
        records.context.note(
            f"--periods does not name {quoted(others)}, so those rows are left out."
        )
    return places


def _holder(timings: list[Timing], own: Timing) -> int:
    return next((place for place, timing in enumerate(timings) if timing.holds(own)), -1)


def _matched(timings: list[Timing], labels: list[str], where: str) -> list[Timing]:
    """Those of --periods, one for each of the labels in the order of the day."""
    if timings and len(timings) != len(labels):
        raise InputError(
            f"{where} there are {len(labels)} periods, but --periods has {len(timings)}. Say "
            f"{_template(labels)}."
        )
    if all(timing.ranges for timing in timings):
        return sorted(timings, key=lambda timing: timing.ranges[0].into_the_day)
    return timings


def _note_on_times(names: list[str], timings: list[Timing], are_given: bool) -> str:
    times = ",".join(
        f"{name}={ranges_text(timing.ranges) or f'{timing.hours:g}h'}"
        for name, timing in zip(names, timings, strict=True)
    )
    how = "matched" if are_given else "assumed"
    return (
        f"The file does not give its periods' times. They are {how} "
        f"as {flag('periods', times)}; correct that if it is wrong."
    )


def _timings_of(labels: list[str], where: str) -> tuple[dict[str, Timing], bool]:
    """From clock ranges in the labels, or else from usual names; and which of these it was."""
    if len(labels) > MAX_PERIODS:
        raise InputError(
            f"{where} there are over {MAX_PERIODS} periods, which is the limit. Merge some."
        )
    try:
        written = [written_ranges(label) for label in labels]
        if all(written):
            return dict(zip(labels, resolve_ranges(written, labels), strict=True)), True
    except ValueError as error:
        about = f"{labels[error.index]!r} " if isinstance(error, AmbiguousRange) else ""
        raise InputError(f"{where} {about}{error}. Say {_template(labels)}.") from None
    usual = {
        label: Timing.of([clock])
        for label in labels
        for clock, pattern in _USUAL.values()
        if re.fullmatch(rf"(\d+ )?({pattern})", phrase(qualified(label).rest))
    }
    if len(set(usual.values())) < len(labels):
        raise InputError(f"{where} the periods have no clock ranges. Say {_template(labels)}.")
    return usual, False


def _template(labels: list[str]) -> str:
    return "".join(periods_template(labels).values())
