"""Which of a feed's dates is an ordinary weekday, and which services run on it."""

import datetime
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import pandas as pd

from .....framework import InputError
from .feed import WEEK, Feed

_MOST_YEARS = 5  # before the latest start, and after it or today; some calendars end in 9999
_LAST_WEEKDAYS = 20
_NOTICEABLE_CHANGE = 0.1  # of the trips
_REGULAR_DAYS = 10
_LEAST_SHARE = 0.5  # of the fullest regular timetable's trips

_Services = frozenset[str]


class OrdinaryWeekday(NamedTuple):
    date: datetime.date
    services: _Services
    caveats: list[str]
    """Warnings of service that it may miss."""


def ordinary_weekday(feed: Feed, trips: "pd.Series[int]") -> OrdinaryWeekday:
    """The commonest timetable of the valid Mondays to Fridays, so that holidays play no part.

    `trips` has the number of bus trips of each service.
    """
    by_date, dated = _services_by_date(feed, set(trips.index))
    weekdays = {date: by_date[date] for date in sorted(by_date) if date.weekday() < 5}
    if not weekdays:
        raise InputError(f"{feed.path} has no service from Monday to Friday by bus.")
    sizes = {services: int(trips[list(services)].sum()) for services in set(weekdays.values())}

    def commonest(dates: list[datetime.date]) -> datetime.date:
        days = Counter(weekdays[date] for date in dates)
        # A few trips whose calendar runs on after the others' are no ordinary day.
        regular = [sizes[each] for each in days if days[each] >= _REGULAR_DAYS]
        full = [each for each in days if sizes[each] >= _LEAST_SHARE * max(regular, default=0)]
        usual = max(full, key=lambda each: (days[each], sizes[each]))
        return _example([date for date in dates if weekdays[date] == usual])

    date, later = commonest(list(weekdays)), commonest(list(weekdays)[-_LAST_WEEKDAYS:])
    size, caveats = sizes[weekdays[date]], []
    if (end := max(by_date)) < datetime.date.today():
        caveats.append(
            f"The feed expired on {end}, so [today] may be out of date. Get a newer one."
        )
    if undated := int(trips.drop(list(dated), errors="ignore").sum()):
        caveats.append(f"Today's service leaves out {undated:,} trips that are in no calendar.")
    if abs(sizes[weekdays[later]] - size) > _NOTICEABLE_CHANGE * size:
        caveats.append(
            f"Today's service is the feed's commonest weekday, such as {date}. Its last weeks, as "
            f"on {later}, have another timetable. If that is today's, mend [today] and the speeds."
        )
    return OrdinaryWeekday(date, weekdays[date], caveats)


def _example(dates: list[datetime.date]) -> datetime.date:
    """One in midweek near the middle, and not at the year's end, when holidays go unlisted."""

    def order(position: int) -> tuple[bool, bool, int]:
        date = dates[position]
        is_festive = not (1, 6) < (date.month, date.day) < (12, 20)
        return is_festive, date.weekday() not in (1, 2), abs(2 * position - len(dates))

    return dates[min(range(len(dates)), key=order)]


def _services_by_date(
    feed: Feed, wanted: set[str]
) -> tuple[dict[datetime.date, _Services], set[str]]:
    """Those of the `wanted` services that run on each valid date; and all that have any dates."""
    calendar = feed.table("calendar", f"service_id {WEEK} start_date end_date")
    changes = feed.table("calendar_dates", "service_id date exception_type")
    dated = {*calendar["service_id"], *changes["service_id"]}
    calendar, changes = (rows.loc[rows["service_id"].isin(wanted)] for rows in (calendar, changes))
    found = defaultdict[int, set[str]](set)
    reach, latest = 365 * _MOST_YEARS, max(map(_day, calendar["start_date"]), default=0)
    last_day = max(latest, datetime.date.today().toordinal()) + reach
    for service, *week, start, end in calendar.itertuples(index=False):
        for day in range(max(_day(start), latest - reach), min(_day(end), last_day) + 1):
            if week[(day - 1) % 7] == "1":
                found[day].add(service)
    for service, date, kind in changes.itertuples(index=False):
        (found[_day(date)].add if kind == "1" else found[_day(date)].discard)(service)
    days = [day for day in found if found[day]]
    for first, last in feed.table("feed_info", "", "feed_start_date feed_end_date").to_numpy()[:1]:
        valid = range(_day(first, "00010101"), _day(last, "99991231") + 1)
        days = [day for day in days if day in valid] or days  # Some are never brought up to date.
    return {datetime.date.fromordinal(day): frozenset(found[day]) for day in days}, dated


def _day(text: Any, if_blank: str = "") -> int:
    return datetime.date.fromisoformat(if_blank if pd.isna(text) else text).toordinal()
