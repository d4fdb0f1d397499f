"""The days of service that records cover, and the choice between weekdays and weekends."""

import datetime
import re

import numpy as np

from .....framework.support.arrays import Floats
from .....framework.support.errors import InputError
from .....framework.support.wording import count
from .....problems.readers.parsing.answers import flag
from .record_file import Records
from .timestamps import LocalTimes, time_zone

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_KINDS = {"weekday": range(5), "weekend": range(5, 7), "all": range(7)}
_YEARS_APART = 20
_THIN_DAY = 0.2
"""A day with under this share of the usual rows is probably not whole."""


def local_times(
    records: Records, longitude: float, timezone: str | None, dates: str | None
) -> LocalTimes:
    """Leaves out the rows that lack a time or a date that others have."""
    if dates not in (None, "dmy", "mdy"):
        raise InputError(f"--dates is {dates!r}. Write dmy (day first) or mdy (month first).")
    zone, exclusions, label = time_zone(timezone), records.exclusions, records.label
    days = hours = np.full(len(exclusions.used), np.nan)
    for column in records.timestamps.values():
        days = np.where(np.isnan(days), column.days(dates, label), days)
    # A date that is stored with a time has midnight on every row.
    if timed := [m for m in records.timestamps.values() if (m.hours[exclusions.used] > 0).any()]:
        days, hours = timed[0].local(days, longitude, zone, label)
        hours = _with_halves(records, hours)
        exclusions.leave_out(np.isnan(hours), "no readable time")
        if (
            len(kept := hours[exclusions.used]) > 100
            and 1 <= kept.min() < 2
            and 12 <= kept.max() < 13
        ):
            raise InputError(
                f"{label}: the times under {timed[0].heading!r} run from 1:00 to 12:59, as on a "
                "twelve-hour clock. Add am and pm."
            )
    elif "period" not in records.columns.roles and (
        "time" in records.timestamps or records.columns.is_trips
    ):
        first = next(iter(records.timestamps.values()))
        raise InputError(
            f"{label}: {first.heading!r} has no times of day; it begins with "
            f"{str(first.sample)!r}. Write them as 2024-03-01 06:30, or name the column with "
            "--column time=HEADING."
        )
    if not np.isnan(days).all():
        exclusions.leave_out(np.isnan(days), "no readable date")
        if exclusions.used.any():  # such as 1970-01-01, which stands for none
            exclusions.leave_out(
                abs(days - np.median(days[exclusions.used])) > _YEARS_APART * 365,
                "dated years from the rest",
            )
        return LocalTimes(days, hours)
    for column in records.timestamps.values():
        values = column.dates.among(exclusions.used)
        if (
            any(re.search(r"\d", v) for v in values)
            and len(values) > 1
            and not records.answers.count_days
        ):
            raise InputError(
                f"{label}: {values[0]!r} under {column.heading!r} is not a whole date. Choose one "
                f"value, as in {flag('where', column.heading, str(column.sample))}, or say how "
                "many days the rows cover with --count-days N."
            )
    return LocalTimes(days, hours)


def service_days(records: Records, times: LocalTimes, day_starts: float) -> float:
    """How many days the rows in use cover. Rows of other kinds of day than those asked for go.

    Trips before `day_starts` belong to the day before, but do not add it to the count: a file cut
    at midnight has the end of one night for the end of another.
    """
    exclusions, given = records.exclusions, records.answers.count_days
    if np.isnan(times.days).all():
        if records.day_conditions:
            raise InputError(
                f"{records.label} has no dates. Leave out --where {records.day_heading}."
            )
        if records.columns.is_trips and not given:
            records.notes.append(
                "There are no dates, so the trips are taken as one day's. If they cover more, "
                "say --count-days N."
            )
        return given or 1
    is_small_hours = times.hours < day_starts
    days = np.nan_to_num(times.days) - is_small_hours
    by_day = exclusions.used & ~is_small_hours
    present, rows = np.unique(days[by_day if by_day.any() else exclusions.used], return_counts=True)
    is_monthly = len(present) > 1 and all(_date(day).day == 1 for day in present)
    wanted = _wanted_weekdays(records, present) if not is_monthly else list(range(7))
    own = np.where(np.isin(days, present), days, np.nan_to_num(times.days))
    exclusions.leave_out(~np.isin(_weekday(own), wanted), "on another kind of day")
    is_wanted = np.isin(_weekday(present), wanted)
    present, rows = present[is_wanted], rows[is_wanted]
    if given or not len(present):
        return given or 1
    if is_monthly:
        records.notes.append(
            "Each month's counts are taken as one day's, and averaged. If they are totals, say "
            "--count-days N."
        )
    elif len(thin := present[rows < _THIN_DAY * np.median(rows)]):
        records.notes.append(
            f"{count(len(thin), 'day')} with very few rows, such as {_date(thin[0])}, "
            "brings the average down. To count fewer days, say --count-days N."
        )
    between = np.arange(present[0], present[-1] + 1)
    missing = np.isin(_weekday(between), _weekday(present)).sum() - len(present)
    if not is_monthly and missing and np.median(rows) < 10:
        records.notes.append(
            f"Days without a row are not counted, and there are {missing:,}. If buses ran on "
            f"them, say --count-days {missing + len(present)}."
        )
    return len(present)


def _with_halves(records: Records, hours: Floats) -> Floats:
    """With the am and pm of a column of their own, if there is one."""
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
        raise InputError(
            f"{records.label} has {count(len(present) - weekends, 'weekday')} and "
            f"{count(weekends, 'weekend day')}. Say which to take: "
            f"{flag('where', heading, 'weekday')}, {flag('where', heading, 'weekend')}, a day "
            "such as saturday, or all."
        )
    return list(range(7))


def _days_named(value: str) -> range:
    name = value.lower().removesuffix("s")
    found = [
        range(k, k + 1) for k, day in enumerate(_WEEK) if len(name) > 2 and day.startswith(name)
    ]
    if name not in _KINDS and not found:
        raise InputError(
            f"{value!r} is no kind of day. Write weekday, weekend, all, or a day such as saturday."
        )
    return _KINDS.get(name) or found[0]


def _weekday(days: Floats) -> Floats:
    return (days - 1) % 7


def _date(day: float) -> datetime.date:
    return datetime.date.fromordinal(max(int(day), 1))
