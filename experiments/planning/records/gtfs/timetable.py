"""The bus trips of an ordinary weekday, from a GTFS feed."""

import datetime
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from .....framework import InputError
from .....framework.support.arrays import Floats, expand
from ..geometry.projection import Projection
from .feed import WEEK, Feed, hours_of, opened_feed

_BUS_TYPES = r"3|11|2\d\d|7\d\d|800"  # with trolleybuses, and Google's extended types
_MOST_YEARS = 5  # after the latest start; some calendars end in 9999
_MOST_WINDING = 2.0  # A shape that is longer than its stops by more is not that trip's alone.
_MOST_DEPARTURES = 5_000_000
_LAST_WEEKDAYS = 20
_NOTICEABLE_CHANGE = 0.1  # of the trips


class Weekday(NamedTuple):
    """Times are hours after the midnight that begins the day of service, and may pass 24."""

    date: datetime.date
    trips: pd.DataFrame
    """A row per one-way trip: `route_id`, `start`, `end`, `miles`, and whether it `has_shape`."""
    stops: pd.DataFrame
    """A row per route and stop: `route_id`, and `x` and `y` in miles from the terminal."""
    routes: pd.DataFrame
    """By `route_id`: its `name`, `route_short_name` and `route_long_name`."""
    caveats: list[str]


def read_weekday(path: Path, projection: Projection) -> Weekday:
    """The commonest timetable of the feed's Mondays to Fridays, so that holidays play no part."""
    with opened_feed(path) as feed:
        date, services, caveats = _ordinary_weekday(feed)
        routes = feed.table("routes", "route_id", "route_type route_short_name route_long_name")
        routes = routes.assign(name=feed.route_names().to_numpy()).set_index("route_id")
        routes = routes.loc[routes["route_type"].fillna("3").str.fullmatch(_BUS_TYPES)]
        trips = feed.table("trips", "trip_id route_id service_id", "shape_id")
        trips = trips.loc[trips["service_id"].isin(services) & trips["route_id"].isin(routes.index)]
        calls = _calls(feed, trips, projection)
        by_trip = calls.assign(miles=_legs(calls, "trip_id")).groupby("trip_id")
        timed = by_trip.agg(start=("leaves", "min"), end=("arrives", "max"), miles=("miles", "sum"))
        listed = len(trips)
        trips = trips.merge(timed.loc[timed["end"] > timed["start"]], on="trip_id")
        if len(trips) < listed:
            caveats.append(
                f"Today's service leaves out {listed - len(trips):,} of the feed's weekday trips, "
                "for which stop_times.txt has no running time."
            )
        if trips.empty:
            raise InputError(f"{path} has no timed bus trips on a weekday, such as {date}.")
        along = trips["shape_id"].map(_shape_miles(feed, projection)).astype(float)
        trips["has_shape"] = (along / trips["miles"]).between(0.9, _MOST_WINDING)
        trips["miles"] = along.where(trips["has_shape"], trips["miles"])
        stops = calls[["route_id", "x", "y"]].dropna().drop_duplicates()
        return Weekday(date, _with_frequencies(feed, trips), stops, routes, caveats)


def _ordinary_weekday(feed: Feed) -> tuple[datetime.date, frozenset[str], list[str]]:
    """A date, its services, and warnings of service that it may miss."""
    import partridge

    _shorten_calendar(feed)
    by_date = partridge.read_service_ids_by_date(str(feed.folder))
    weekdays = {date: by_date[date] for date in sorted(by_date) if date.weekday() < 5}
    if not weekdays:
        raise InputError(f"{feed.path} has no service from Monday to Friday.")
    trips = feed.table("trips", "service_id")["service_id"].value_counts()

    def commonest(dates: list[datetime.date]) -> tuple[datetime.date, float]:
        days = Counter(weekdays[date] for date in dates)
        sizes = {its: float(trips.reindex(list(its)).sum()) for its in days}
        usual = max(days, key=lambda its: (days[its], sizes[its]))
        return next(date for date in dates if weekdays[date] == usual), sizes[usual]

    (date, size), (later, later_size) = map(commonest, ([*weekdays], [*weekdays][-_LAST_WEEKDAYS:]))
    caveats = []
    dated = pd.concat([feed.table(name, "service_id") for name in ("calendar", "calendar_dates")])
    if undated := int(trips.drop(dated["service_id"].tolist(), errors="ignore").sum()):
        caveats.append(f"Today's service leaves out {undated:,} trips that are in no calendar.")
    if abs(later_size - size) > _NOTICEABLE_CHANGE * size:
        caveats.append(
            f"Today's service is the feed's commonest weekday, such as {date}. Its last weeks, as "
            f"on {later}, have another timetable. If that is today's, mend [today] and the speeds."
        )
    return date, weekdays[date], caveats


def _shorten_calendar(feed: Feed) -> None:
    """partridge lists every date, so a calendar without a real end would take minutes."""
    if (file := feed.folder / "calendar.txt").exists():
        calendar = feed.table("calendar", f"service_id {WEEK} start_date end_date")
        latest = calendar["start_date"].astype(int).max() // 10_000 + _MOST_YEARS
        calendar["end_date"] = calendar["end_date"].astype(int).clip(upper=latest * 10_000 + 1231)
        calendar.to_csv(file, index=False)


def _calls(feed: Feed, trips: pd.DataFrame, projection: Projection) -> pd.DataFrame:
    """A row for each stop of each trip, in order."""
    calls = feed.table("stop_times", "trip_id stop_sequence", "stop_id arrival_time departure_time")
    calls = calls.merge(trips[["trip_id", "route_id"]], on="trip_id")
    calls["leaves"] = hours_of(calls["departure_time"].fillna(calls["arrival_time"]))
    calls["arrives"] = hours_of(calls["arrival_time"].fillna(calls["departure_time"]))
    stops = _placed(feed.table("stops", "stop_id stop_lat stop_lon"), "stop", projection)
    calls = calls.merge(stops.drop_duplicates("stop_id"), "left", "stop_id")
    calls = calls.astype({"stop_sequence": float}).sort_values(["trip_id", "stop_sequence"])
    # Some feeds write 00:14 for 24:14, against the standard.
    first = calls.groupby("trip_id")["arrives"].transform("first")
    for key in ("arrives", "leaves"):
        calls[key] += 24 * (calls[key] < first - 12)
    return calls


def _shape_miles(feed: Feed, projection: Projection) -> "pd.Series[float]":
    points = feed.table("shapes", "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence")
    points = _placed(points, "shape_pt", projection).astype({"shape_pt_sequence": float})
    points = points.sort_values(["shape_id", "shape_pt_sequence"])
    return points.assign(miles=_legs(points, "shape_id")).groupby("shape_id")["miles"].sum()


def _placed(table: pd.DataFrame, prefix: str, projection: Projection) -> pd.DataFrame:
    lat, lon = (table[f"{prefix}_{axis}"].to_numpy(float) for axis in ("lat", "lon"))
    x, y = projection.flatten(lat, lon).T
    return table.assign(x=x, y=y)


def _legs(points: pd.DataFrame, line: str) -> Floats:
    """The miles from each point's predecessor on its line."""
    steps = points.groupby(line)[["x", "y"]].ffill().groupby(points[line]).diff()
    return np.nan_to_num(np.hypot(*steps.to_numpy(float).T))


def _with_frequencies(feed: Feed, trips: pd.DataFrame) -> pd.DataFrame:
    """A trip in frequencies.txt is only a pattern, which is repeated until its `end_time`."""
    repeats = feed.table("frequencies", "trip_id start_time end_time headway_secs")
    repeats = repeats.merge(trips, on="trip_id")
    first, last = (np.rint(3600 * hours_of(repeats[key])) for key in ("start_time", "end_time"))
    headway = repeats["headway_secs"].to_numpy(float)
    if (
        not (headway > 0).all()
        or np.sum(counts := np.ceil((last - first) / headway)) > _MOST_DEPARTURES
    ):
        raise InputError(f"{feed.path}: frequencies.txt has a headway_secs that is far too short.")
    row, number = expand(np.zeros(len(repeats), int), np.maximum(counts, 0).astype(int))
    starts = (first[row] + number * headway[row]) / 3600
    repeated = repeats.iloc[row]
    repeated = repeated.assign(start=starts, end=starts + (repeated["end"] - repeated["start"]))
    plain = trips.loc[~trips["trip_id"].isin(repeats["trip_id"])]
    return pd.concat([plain, repeated[trips.columns]], ignore_index=True)
