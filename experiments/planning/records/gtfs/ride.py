"""The boardings of a GTFS-ride feed, as records by stop."""

from pathlib import Path

import numpy as np
import pandas as pd

from .....problems.readers.parsing.questions import Context
from .....problems.scenario.clock import format_time
from ..reader.days import note_few_dates
from .feed import WEEK, Feed, hours_of, opened_feed

_KINDS_OF_DAY = {
    "1111100": "Weekday",
    "1111110": "Mon-Sat",
    "1111111": "Daily",
    "0000010": "Saturday",
    "0000001": "Sunday",
    "0000011": "Weekend",
}


def ride_records(path: Path, context: Context) -> pd.DataFrame:
    """A row for each count in board_alight.txt, whose line there is the row's index."""
    with opened_feed(path) as feed:
        optional = "record_use alightings service_date service_departure_time service_arrival_time"
        counts = feed.table("board_alight", "trip_id stop_id stop_sequence boardings", optional)
        counts["line"] = counts.index + 2
        counts = counts.loc[counts["record_use"] != "1"]  # such a row has no counts
        stops = feed.table("stops", "stop_id stop_lat stop_lon").drop_duplicates("stop_id")
        trips = feed.table("trips", "trip_id route_id service_id").drop_duplicates("trip_id")
        rows = counts.merge(stops, "left", "stop_id").merge(trips, "left", "trip_id")
        observed = hours_of(rows["service_departure_time"].fillna(rows["service_arrival_time"]))
        hours = np.where(np.isnan(observed), _scheduled_hours(feed, rows), observed)
        records = pd.DataFrame(
            {
                "route": rows["route_id"].map(feed.route_names()),
                "lat": rows["stop_lat"],
                "lon": rows["stop_lon"],
                "date": rows["service_date"],
                "time": [None if np.isnan(each) else format_time(each) for each in hours],
                "boardings": rows["boardings"],
                "alightings": rows["alightings"],
            }
        )
        if rows["service_date"].isna().all():
            records["days"] = rows["service_id"].map(_kinds_of_day(feed)).fillna(rows["service_id"])
            _ask_about_span(feed, context)
        elif not context.answers.count_days:
            _note_trips_counted_in_turn(rows, context)
    return records.dropna(axis=1, how="all").set_axis(rows["line"].tolist())


def _scheduled_hours(feed: Feed, rows: pd.DataFrame) -> np.ndarray:
    """A stop without a time takes that of the stop before it."""
    times = feed.table("stop_times", "trip_id stop_sequence", "departure_time arrival_time")
    times["hours"] = hours_of(times["departure_time"].fillna(times["arrival_time"]))
    keys = ["trip_id", "stop_sequence"]
    times = times.astype({"stop_sequence": float}).sort_values(keys).drop_duplicates(keys)
    times["hours"] = times.groupby("trip_id")["hours"].ffill()
    return rows.astype({"stop_sequence": float}).merge(times, "left", keys)["hours"].to_numpy()


def _kinds_of_day(feed: Feed) -> dict[str, str]:
    """By `service_id`, a label such as `Weekday`, for those that run on the usual days."""
    calendar = feed.table("calendar", f"service_id {WEEK}").set_index("service_id")
    patterns = calendar.fillna("0").sum(axis=1)
    kinds = patterns.map(_KINDS_OF_DAY).dropna()
    return {str(service): kind for service, kind in kinds.items()}


def _note_trips_counted_in_turn(rows: pd.DataFrame, context: Context) -> None:
    """A ride check may count each trip on another date, so that all the dates make up one day."""
    by_trip, by_service = (
        rows.groupby(key)["service_date"].transform("nunique") for key in ("trip_id", "service_id")
    )
    if (by_trip / by_service).median() <= 0.5:
        note_few_dates(
            context, "bus trip", int(by_trip.median()), f"its {by_service.median():,.0f}"
        )


def _ask_about_span(feed: Feed, context: Context) -> None:
    """Counts without dates are sums over the whole span of the feed."""
    spans = feed.table("ride_feed_info", "", "ride_start_date ride_end_date").dropna()
    if not context.answers.count_days and not (len(spans) and spans.iloc[0].nunique() == 1):
        choices = {"To give the days": "--count-days N"}
        raise context.error(
            "its counts have no service_date, so they may cover many days.", choices
        )
