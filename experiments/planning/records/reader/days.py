"""The days of service that records cover, and the choice between weekdays and weekends."""

import datetime
import re

import numpy as np
import pandas as pd

from .....framework.support.arrays import Floats, Ints
from .....framework.support.errors import InputError
from .....framework.support.wording import count
from .....problems.readers.parsing.questions import Context, take_one
from .record_file import Records
from .timestamps import LocalTimes, time_zone
from .weekdays import days_in

_YEARS_APART = 20
_LAST_PLACEHOLDER = datetime.date(1900, 12, 31).toordinal()
"""Databases write a time of day with a date no later than this."""
_LONG_GAP = 180  # days without a row, which part two years' counts
_STRAY_SHARE, _STRAY_ROWS = 0.02, 3
"""A date with at most this share of the usual rows, or this many and a tenth, had no service."""
_THIN_DAY = 0.2
"""A day with under this share of the usual rows is probably not whole."""
_FEW_ROWS = 10
"""With fewer rows than this on a usual day, buses may have run on a day that has none."""


def local_times(
    records: Records, longitude: float, timezone: str | None, dates: str | None
) -> LocalTimes:
    """Each row's local date and time. Rows that lack one, where others have it, are left out."""
    if dates not in (None, "dmy", "mdy"):
        raise InputError(f"--dates is {dates!r}. Write dmy (day first) or mdy (month first).")
    zone, exclusions, context = time_zone(timezone), records.exclusions, records.context
    columns = list(records.timestamps.values())
    if "time" in records.timestamps:
        records.timestamps["time"].settle_unit()
    days = hours = np.full(len(exclusions.used), np.nan)
    # A column of dates outranks one of times, unless the times have several dates of their own.
    by_column = [column.days(dates) for column in columns]
    by_column = [np.where(own <= _LAST_PLACEHOLDER, np.nan, own) for own in by_column]
    for own in by_column if by_column and _varies(by_column[0]) else reversed(by_column):
        days = np.where(np.isnan(days), own, days)
    # A column of dates may have midnight on every row, which says nothing of the trips' times.
    if timed := [column for column in columns if (column.hours[exclusions.used] > 0).any()]:
        days, hours = timed[0].local(days, longitude, zone)
        hours = _with_am_and_pm(records, hours)
        exclusions.leave_out(np.isnan(hours), "no readable time")
        kept = hours[exclusions.used]
        if len(kept) > 100 and 1 <= kept.min() < 2 and 12 <= kept.max() < 13:
            raise context.error(
                f"the times under {timed[0].heading!r} run from 1:00 to 12:59, as on a "
                "twelve-hour clock. Add am and pm."
            )
    elif "period" not in records.columns.roles and (
        "time" in records.timestamps or records.columns.is_trips
    ):
        raise context.error(
            f"{columns[0].heading!r} has no times of day; it begins with "
            f"{str(columns[0].sample)!r}. Write them as 2024-03-01 06:30.",
            {"If another column has them": "--column time=HEADING"},
        )
    if not np.isnan(days).all():
        exclusions.leave_out(np.isnan(days), "no readable date")
        if exclusions.used.any():  # Exports write dates such as 1970-01-01 for an unknown one.
            apart = abs(days - np.median(days[exclusions.used]))
            exclusions.leave_out(apart > _YEARS_APART * 365, "dated years from the rest")
    elif not context.answers.count_days:
        for column in columns:
            values = column.dates.among(exclusions.used & np.isnan(column.days(dates)))
            if len(values) > 1 and any(re.search(r"\d", value) for value in values):
                choices = take_one(column.heading, [str(column.sample)])
                choices["To give the days that the rows cover"] = "--count-days N"
                doubt = f"{values[0]!r} under {column.heading!r} is not a whole date."
                raise context.error(doubt, choices)
    return LocalTimes(days, hours)


def service_days(records: Records, times: LocalTimes, day_starts: float) -> float:
    """Count the days that the rows cover, and leave out rows of the kinds of day not asked for.

    A trip before `day_starts` belongs to the day before, but does not add that day to the count.
    A file that is cut at midnight lacks the end of its last night, and has the end of an earlier
    one in its place.
    """
    exclusions, context = records.exclusions, records.context
    given = context.answers.count_days
    if np.isnan(times.days).all():
        if records.day_conditions:
            raise context.error(f"there are no dates. Leave out --where {records.day_heading}.")
        if records.columns.is_trips and not given:
            guess = "There are no dates, so the trips are taken as one day's."
            context.note(guess, {"If they cover more": "--count-days N"})
        return given or 1
    is_small_hours = times.hours < day_starts
    days = np.nan_to_num(times.days) - is_small_hours
    by_day = exclusions.used & ~is_small_hours
    present, rows = np.unique(days[by_day if by_day.any() else exclusions.used], return_counts=True)
    is_monthly = len(present) > 1 and all(_date(day).day == 1 for day in present)
    own = np.where(np.isin(days, present), days, np.nan_to_num(times.days))
    if not (given or records.day_conditions):  # a stray ride on a Sunday makes no weekend
        present, rows = _without_stray_dates(records, own, present, rows)
    wanted = _wanted_weekdays(records, present) if not is_monthly else list(range(7))
    exclusions.leave_out(~np.isin(_weekday(own), wanted), "on another kind of day")
    is_wanted = np.isin(_weekday(present), wanted)
    present, rows = present[is_wanted], rows[is_wanted]
    if given or not len(present):
        return given or 1
    present, rows = _without_stray_dates(records, own, present, rows)
    years = {_date(day).year for day in present}
    if len(years) > 1 and (np.ptp(present) >= 365 or np.diff(present).max() > _LONG_GAP):
        span = f"{min(years)} to {max(years)}"
        context.note(f"The dates run from {span}, and all those years are averaged.")
    _note_routes_counted_in_turn(records, days, len(present))
    if is_monthly:
        guess = "Each month's counts are taken as one day's, and averaged."
        context.note(guess, {"If they are totals": "--count-days N"})
        return len(present)
    if len(thin := present[rows < _THIN_DAY * np.median(rows)]):
        which = f"{count(len(thin), 'day')} with very few rows, such as {_date(thin[0])},"
        context.note(f"{which} brings the average down.", {"To count fewer days": "--count-days N"})
    between = np.arange(present[0], present[-1] + 1)
    missing = np.isin(_weekday(between), _weekday(present)).sum() - len(present)
    if missing and np.median(rows) < _FEW_ROWS:
        choices = {"If buses ran on them": f"--count-days {missing + len(present)}"}
        context.note(f"Days without a row are not counted, and there are {missing:,}.", choices)
    return len(present)


def _varies(days: Floats) -> bool:
    return len(np.unique(days[~np.isnan(days)])) > 1


def _without_stray_dates(
    records: Records, days: Floats, present: Floats, rows: Ints
) -> tuple[Floats, Ints]:
    """The dates of service, and their numbers of rows. The rows of the others are left out."""
    if not len(rows):
        return present, rows
    usual = np.median(np.repeat(rows, rows))  # the day of a typical row, however many are strays
    is_stray = (rows <= _STRAY_SHARE * usual) | ((rows <= _STRAY_ROWS) & (10 * rows <= usual))
    records.exclusions.leave_out(
        np.isin(days, present[is_stray]), "on a date with only stray rides"
    )
    return present[~is_stray], rows[~is_stray]


def _note_routes_counted_in_turn(records: Records, days: Floats, number: int) -> None:
    """A survey may count each route on another date, so that all the dates make up one day."""
    if records.columns.is_trips or "region" not in records.columns.roles:
        return
    used = records.exclusions.used
    by_route = pd.Series(days[used]).groupby(records.labels_of("region").codes[used]).nunique()
    if (usual := int(by_route.median())) <= number / 2:
        note_few_dates(records.context, "route", usual, f"the {number:,}")


def note_few_dates(context: Context, counted: str, usual: int, of_dates: str) -> None:
    """Warn that what was `counted` on only its `usual` number of dates is averaged over more."""
    context.note(
        f"A typical {counted} has counts on only {usual:,} of {of_dates} dates, but its riders are "
        "averaged over them all.",
        {"If it ran on the others too": f"--count-days {usual}"},
    )


def _with_am_and_pm(records: Records, hours: Floats) -> Floats:
    """The hours on a 24-hour clock, if a separate column says am or pm."""
    for column, labels in records.labels.items():
        is_free = column not in records.columns.roles.values() and len(labels) < 6
        halves = [name.lower().replace(".", "") for name in labels.names] if is_free else []
        if (
            {"am", "pm"} & set(halves)
            and set(halves) <= {"am", "pm", ""}
            and not (hours >= 13).any()
        ):
            return hours % 12 + 12 * labels.each([half == "pm" for half in halves])
    return hours


def _wanted_weekdays(records: Records, present: Floats) -> list[int]:
    heading = records.day_heading
    for condition in records.day_conditions:
        wanted, unwanted = (
            {d for v in given for d in _days_named(v)}
            for given in (condition.wanted, condition.unwanted)
        )
        return sorted((wanted or set(range(7))) - unwanted)
    if 0 < (weekends := int((_weekday(present) > 4).sum())) < len(present):
        weekdays, choices = len(present) - weekends, take_one(heading, ["weekday"])
        raise records.context.error(
            f"there are {count(weekdays, 'weekday')} and {count(weekends, 'weekend day')}.",
            choices | {"For others": "weekend, a day such as saturday, or all"},
        )
    return list(range(7))


def _days_named(value: str) -> frozenset[int]:
    if not (days := days_in(value)):
        raise InputError(
            f"{value!r} is no kind of day. Write weekday, weekend, all, or a day such as saturday."
        )
    return days


def _weekday(days: Floats) -> Floats:
    return (days - 1) % 7


def _date(day: float) -> datetime.date:
    return datetime.date.fromordinal(max(int(day), 1))
