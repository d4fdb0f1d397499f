"""The steps from a file of records to its riders, days and periods."""

from pathlib import Path
from typing import Any, NamedTuple

from ....framework import InputError
from ....problems.readers.parsing.answers import Answers
from ....problems.readers.parsing.previews import Keywords, Refused
from ....problems.readers.parsing.questions import Context
from .account import left_out_of, loss_warning
from .geometry.projection import Projection
from .gtfs.feed import opened_feed, table_names
from .gtfs.ride import ride_records
from .reader.days import local_times, service_days
from .reader.record_file import Records
from .reader.record_periods import RecordPeriods, answered_periods, day_starts, find_periods
from .reader.repeated_stops import leave_out_unlabelled_totals, note_repeated_stops
from .reader.row_questions import ask_about_rows
from .reader.stop_ids import Stops
from .riders import Riders, find_riders

_ANSWERS = ("columns", "where", "sheet", "count_days", "periods", "encoding")


class Reading(NamedTuple):
    """Every row is now either used or left out. `loss` has any warning about that."""

    records: Records
    projection: Projection
    riders: Riders
    days: float
    periods: RecordPeriods
    loss: list[str]

    @property
    def trips_per_day(self) -> float:
        return float(self.riders.trips[self.records.exclusions.used].sum() / self.days)


def read_records(
    source: Any, radius: float, given: Keywords, is_by_column: bool, feed: Path | None
) -> Reading:
    """The reading with these keywords of `import_records`, or else `Refused`.

    `is_by_column` says whether regions are to come from a column, if the file has one.
    """
    projection = Projection.about(given["terminal"])
    answers = Answers(**{key: given[key] for key in _ANSWERS}, keep=None)
    context = Context(str(source) if isinstance(source, Path) else "DataFrame", answers)
    try:
        records = Records(_table(source, context), context, _stops_of(feed) if feed else ())
        times = local_times(records, projection.lon, given["timezone"], given["dates"])
        if not records.columns.is_trips:
            leave_out_unlabelled_totals(records)
        ask_about_rows(records, times)
        timings = answered_periods(context)
        days = service_days(records, times, day_starts(timings))
        riders, exclusions = find_riders(records, projection, radius), records.exclusions
        periods = find_periods(records, times.hours, timings) if exclusions.used.any() else None
        if periods is None or not exclusions.used.any():
            raise context.error(f"no row can be used.{left_out_of(records)}")
        if is_by_column and "region" in records.columns.roles:
            labels = records.labels_of("region")
            is_unnamed = labels.each([not name for name in labels.names])
            exclusions.leave_out(is_unnamed & ~riders.at_terminal, "no region")
        if not records.columns.is_trips:
            note_repeated_stops(records)
        loss = loss_warning(records, given["accept_loss"])
    except InputError as error:
        raise Refused(error, context) from None
    return Reading(records, projection, riders, days, periods, loss)


def _stops_of(path: Path) -> list[Stops]:
    """By `stop_id`, and by `stop_code`, which is the number that riders see."""
    with opened_feed(path) as feed:
        stops = feed.table("stops", "stop_id stop_lat stop_lon", "stop_code")
    return [
        {
            name: (lat, lon)
            for name, lat, lon in stops[[key, "stop_lat", "stop_lon"]].dropna().to_numpy()
        }
        for key in ("stop_id", "stop_code")
    ]


def _table(source: Any, context: Context) -> Any:
    """The source itself, unless it is a feed."""
    files = table_names(source) if isinstance(source, Path) else set()
    if "board_alight" in files:
        return ride_records(source, context)
    if "stop_times" in files and context.answers.sheet is None:
        raise context.error(
            "it is a timetable, without the riders of board_alight.txt. Give it as --feed, beside "
            "a file of riders."
        )
    return source
