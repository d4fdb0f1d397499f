"""Dates and times, however an export writes them."""

import pandas as pd
import pytest
from sample_records import TERMINAL, by_period, trips_at

from mixbus.experiments import import_records


@pytest.mark.parametrize(
    ("time", "answers"),
    [
        ("2024-03-13T16:30:00.25", {}),
        ("2024-03-13 16:30:00+01:00", {}),
        ("2024-03-13 16:30 CET", {}),
        ("2024-03-13T15:30:00Z", {"timezone": "Europe/Zurich"}),
        ("2024-03-13 10:30:00-05", {"timezone": "Europe/Zurich"}),
        (1710343800, {"timezone": "Europe/Zurich"}),
        ("3/13/2024 4:30 PM", {}),
        ("13.03.24 16:30", {}),
        ("06/03/2024 16:30", {"dates": "dmy"}),
        ("Wed, 13 Mar 2024 16:30:00", {}),
        (45364.6875, {}),
        ("13-MAR-24 04.30.00 PM", {}),
        (pd.Timestamp("2024-03-13 16:30", tz="Europe/Zurich"), {}),
    ],
)
def test_a_time_is_a_wednesday_afternoon_however_it_is_written(time, answers):
    found = import_records(
        trips_at(time), TERMINAL, periods="16:30-16:31", where="day=wed", **answers
    )
    assert (found.rows_used, found.days) == (1, 1)


@pytest.mark.parametrize(
    "time",
    [
        "2024-03-13 21:00+05:30",
        "2024-03-13 21:15:00+0545",
        "2024-03-13 12:00-03:30",
        "2024-03-14 04:30+13:00",
        1710343800_000,
        20240313163000,
    ],
)
def test_a_time_from_elsewhere_moves_to_the_towns_day_and_minute(time):
    answers = {"periods": "16:30-16:31", "where": "day=wed", "timezone": "Europe/Zurich"}
    assert import_records(trips_at(time), TERMINAL, **answers).rows_used == 1


@pytest.mark.parametrize("time", [0.6875, 1630, "4:30 pm"])
def test_a_time_without_a_date_keeps_its_minute(time):
    assert import_records(trips_at(time), TERMINAL, periods="16:30-16:31").rows_used == 1


def test_a_heading_can_say_that_times_are_in_utc():
    records = trips_at("2024-03-13 14:30").rename(columns={"time": "time_utc"})
    assert by_period(import_records(records, TERMINAL, timezone="Europe/Zurich")) == {"PM peak": 1}
