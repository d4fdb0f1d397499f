"""The bus trips of an ordinary weekday, from a GTFS feed."""

import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from .....framework import InputError
from .....framework.support.arrays import Floats, expand
from .....framework.support.wording import count, quoted
from ..geometry.projection import Projection
from .calendar import ordinary_weekday
from .feed import Feed, hours_of, opened_feed

_BUS_TYPES = r"3|11|2\d\d|7\d\d|800"  # with trolleybuses, and Google's extended types
_AREAS = "start_service_area_id end_service_area_id"  # of the first version of GTFS-Flex
_WINDOWS = "location_id location_group_id start_pickup_drop_off_window start_pickup_dropoff_window"
_MOST_WINDING = 2.0  # A shape that is longer than its stops by more is not that trip's alone.
_LONGEST_TRIP = 8  # hours
_MOST_DEPARTURES = 5_000_000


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
    """The feed's buses on an ordinary weekday."""
    with opened_feed(path) as feed:
        routes = feed.table("routes", "route_id", "route_type route_short_name route_long_name")
        routes = routes.assign(name=feed.route_names().to_numpy()).set_index("route_id")
        routes = routes.loc[routes["route_type"].fillna("3").str.fullmatch(_BUS_TYPES)]
        trips = feed.table("trips", "trip_id route_id service_id", "shape_id")
        trips = trips.drop_duplicates("trip_id")
        trips = trips.loc[trips["route_id"].isin(routes.index)]
        if trips.empty:
            raise InputError(f"{path} has no timed bus trips. Check that it is this town's feed.")
        date, services, caveats = ordinary_weekday(feed, trips["service_id"].value_counts())
        trips = trips.loc[trips["service_id"].isin(services)]
        listed_calls = _calls(feed, trips, projection)
        calls = _without_backward_trips(_without_booking_windows(listed_calls, caveats), caveats)
        by_trip = calls.assign(miles=_legs(calls, "trip_id")).groupby("trip_id")
        timed = by_trip.agg(start=("leaves", "min"), end=("arrives", "max"), miles=("miles", "sum"))
        listed = len(trips) - listed_calls["trip_id"].nunique() + calls["trip_id"].nunique()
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


def _without_booking_windows(calls: pd.DataFrame, caveats: list[str]) -> pd.DataFrame:
    """GTFS-Flex gives the hours in which a van can be booked as if they were a trip."""
    in_an_area = (
        calls[_AREAS.split()].notna().any(axis=1).groupby(calls["trip_id"]).transform("any")
    )
    is_window = calls[_WINDOWS.split()].notna().any(axis=1)
    timed_stops = (~is_window).groupby(calls["trip_id"]).transform("sum")
    is_booked = in_an_area | (
        is_window.groupby(calls["trip_id"]).transform("any") & (timed_stops < 2)
    )
    if booked := calls.loc[is_booked, "trip_id"].nunique():
        caveats.append(
            f"Today's service leaves out {count(booked, 'booking window')} for rides on demand, "
            "which the feed lists as trips."
        )
    return calls.loc[~is_booked]


def _without_backward_trips(calls: pd.DataFrame, caveats: list[str]) -> pd.DataFrame:
    times = calls[["arrives", "leaves"]]
    runs_back = (times < times.groupby(calls["trip_id"]).cummax()).any(axis=1)
    if len(backward := calls.loc[runs_back, "trip_id"].unique()):
        caveats.append(
            f"Today's service leaves out {count(len(backward), 'trip')} whose times run backwards "
            f"in stop_times.txt: {quoted(backward)}."
        )
    return calls.loc[~calls["trip_id"].isin(backward)]


def _calls(feed: Feed, trips: pd.DataFrame, projection: Projection) -> pd.DataFrame:
    """A row for each stop of each trip, in order."""
    calls = feed.table(
        "stop_times",
        "trip_id stop_sequence",
        f"stop_id arrival_time departure_time {_AREAS} {_WINDOWS}",
    )
    calls = calls.merge(trips[["trip_id", "route_id"]], on="trip_id")
    calls["leaves"] = hours_of(calls["departure_time"].fillna(calls["arrival_time"]))
    calls["arrives"] = hours_of(calls["arrival_time"].fillna(calls["departure_time"]))
    stops = _placed(feed.table("stops", "stop_id stop_lat stop_lon"), "stop", projection)
    calls = calls.merge(
        stops.dropna(subset="stop_id").drop_duplicates("stop_id"), "left", "stop_id"
    )
    calls = calls.astype({"stop_sequence": float}).sort_values(["trip_id", "stop_sequence"])
    # Some feeds write 00:14 for 24:14, against the standard.
    first = calls.groupby("trip_id")["arrives"].transform("first")
    for key in ("arrives", "leaves"):
        calls[key] += 24 * (calls[key] < first + _LONGEST_TRIP - 24)
    return calls


def _shape_miles(feed: Feed, projection: Projection) -> "pd.Series[float]":
    points = feed.table("shapes", "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence")
    points = _placed(points, "shape_pt", projection).astype({"shape_pt_sequence": float})
    points = points.sort_values(["shape_id", "shape_pt_sequence"])
    return points.assign(miles=_legs(points, "shape_id")).groupby("shape_id")["miles"].sum()


def _placed(table: pd.DataFrame, prefix: str, projection: Projection) -> pd.DataFrame:
    lat, lon = (table[f"{prefix}_{axis}"].to_numpy(float) for axis in ("lat", "lon"))
    x, y = projection.flatten(np.where((lat == 0) & (lon == 0), np.nan, lat), lon).T
    x = np.where(np.isnan(y), np.nan, x)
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
    last += 24 * 3600 * (last < first)  # 01:00 for 25:00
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
