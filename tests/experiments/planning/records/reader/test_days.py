"""Which day of service a trip belongs to, and which days count."""

import pytest
from sample_records import MONDAY, TERMINAL, by_period, trips_at

from mixbus.experiments import import_records


def test_trips_past_midnight_belong_to_the_day_before():
    nights = [f"2024-03-{day:02} {time}" for day in range(4, 9) for time in ("00:30", "23:00")]
    found = import_records(trips_at(*nights), TERMINAL, periods="22:00-02:00")
    assert (found.days, found.trips_per_day) == (5, 2)
    week = trips_at("2024-03-08 23:00", "2024-03-09 00:30", "2024-03-09 12:00", "2024-03-10 01:00")
    found = import_records(week, TERMINAL, where={"day": "weekday"})
    assert (found.days, by_period(found)) == (1, {"Night": 2})
    timetable = trips_at("25:10:00", "08:00:00", date=[20240308, 20240307])
    assert by_period(import_records(timetable, TERMINAL)) == {"AM peak": 0.5, "Night": 0.5}


def test_a_column_of_am_and_pm_is_used_and_a_stand_in_date_is_not():
    records = trips_at(
        "2024-03-04 4:30", "2024-03-04 7:00", "1970-01-01 7:00", half=["PM", "AM", "AM"]
    )
    assert by_period(import_records(records, TERMINAL)) == {"AM peak": 1, "PM peak": 1}


def test_noon_and_midnight_follow_a_column_of_am_and_pm():
    records = trips_at("12:30", "12:30", "12:45", half=["AM", "PM", "PM"])
    assert by_period(import_records(records, TERMINAL)) == {"Midday": 2, "Night": 1}


def test_a_day_of_the_week_can_be_left_out():
    records = trips_at(MONDAY, "2024-03-08 07:00", "2024-03-08 08:00")
    found = import_records(records, TERMINAL, where="day!=friday")
    assert (found.days, found.trips_per_day) == (1, 1)


def test_a_night_period_extends_the_day_on_which_it_began():
    friday_night = trips_at("2024-03-08 23:00", "2024-03-09 04:30")
    found = import_records(friday_night, TERMINAL, periods="22:00-05:00", where="day=weekday")
    assert (found.days, found.trips_per_day) == (1, 2)


@pytest.mark.parametrize("placeholder", ["1900-01-01", "12/30/1899", "1970-01-01"])
def test_a_column_of_dates_outranks_a_placeholder_before_each_time(placeholder):
    dates = ["2024-03-04", "2024-03-05"] * 2
    trips = trips_at(*[f"{placeholder} 07:00:00"] * 4, service_date=dates)
    assert import_records(trips, TERMINAL).trips_per_day == 2
