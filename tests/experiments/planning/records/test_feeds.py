"""Today's service, from an invented timetable of three routes."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from mixbus.experiments import import_records
from mixbus.framework import InputError
from mixbus.problems import load_scenario

SAMPLES = Path(__file__).with_name("samples")
WEEKDAY = {"departures": 89, "bus_hours": 30.8, "buses": 6}


@pytest.fixture
def feed(tmp_path):
    return Path(shutil.copytree(SAMPLES / "feed", tmp_path / "feed"))


def imported(feed, records="after-midnight.csv", **options):
    return import_records(SAMPLES / records, "43.21,-94.63", feed=feed, **options)


def add(file, *lines):
    file.write_text(file.read_text() + "".join(f"{line}\n" for line in lines))


def test_an_ordinary_weekday_travels_in_the_scenario(feed, tmp_path):
    found = imported(shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "feed"))
    assert found.today == WEEKDAY and "3 routes ('1', '2' and '3')" in found.findings()[-2]
    town = load_scenario(found.write(tmp_path / "town.toml")[0])
    assert town.today.model_dump(exclude_none=True) == WEEKDAY
    assert town.speeds("conventional").tolist() == found.scenario.speeds("conventional").tolist()


def test_a_holiday_on_the_first_day_and_a_calendar_without_an_end_change_nothing(feed):
    calendar = (feed / "calendar.txt").read_text()
    (feed / "calendar.txt").write_text(calendar.replace("20250101,20291231", "20250526,99991231"))
    found = imported(feed)
    assert found.today == WEEKDAY and "such as 2025-05-26" not in found.findings()[-2]


def test_dates_alone_can_give_the_calendar(feed):
    (feed / "calendar.txt").unlink()
    add(feed / "calendar_dates.txt", "WK,20250527,1", "WK,20250528,1")
    assert imported(feed).today == WEEKDAY


@pytest.mark.parametrize("regions", [None, 1])
def test_only_the_routes_that_serve_the_regions_count(feed, regions):
    found = imported(feed, "day-type-all.csv", where="route_id=1", regions=regions)
    assert found.today == {"departures": 29, "bus_hours": 11.6, "buses": 1}
    assert "These serve other areas: '2' and '3'" in found.findings()[-2]


def test_each_period_gets_its_own_speed_along_the_shapes(feed):
    # Six miles due north, or twice five along the shape, in 30 minutes or in an hour.
    add(feed / "stops.txt", f"9,Far,{43.21 + 6 / 69.094},-94.63")
    (feed / "frequencies.txt").unlink()
    (feed / "trips.txt").write_text("route_id,service_id,trip_id,shape_id\n1,WK,a,s\n1,WK,b,s\n")
    calls = ["a,7:00:00,100,1", "a,7:30:00,9,2", "b,24:10:00,100,9", "b,25:10:00,9,10"]
    (feed / "stop_times.txt").write_text("trip_id,arrival_time,stop_id,stop_sequence\n")
    add(feed / "stop_times.txt", *calls)
    (feed / "shapes.txt").write_text("shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n")
    bend = f"s,{43.21 + 3 / 69.094},{-94.63 + 4 / 50.33},2"
    add(feed / "shapes.txt", "s,43.21,-94.63,1", f"s,{43.21 + 6 / 69.094},-94.63,10", bend)
    stops = pd.DataFrame({"lat": [43.21, 43.297], "lon": -94.63, "boardings": 50, "time": "07:00"})
    periods = "06:00-09:00,09:00-22:00,22:00-02:00"
    found = import_records(stops, "43.21,-94.63", feed=feed, periods=periods, units="metric")
    miles_an_hour = found.scenario.speeds("conventional")[:, 0] / 1.609344
    assert miles_an_hour == pytest.approx([20, 20 / 1.5, 10], rel=0.01)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("stops.txt", "43.", "44.", "none of its 3 bus routes"),
        ("stop_times.txt", "06:08:00", "6h08", "not a valid GTFS feed"),
        ("trips.txt", "route_id", "line", "trips.txt has no column route_id"),
        ("frequencies.txt", ",1200,", ",0,", "headway_secs"),
        ("routes.txt", ",3\n", ",2\n", "no timed bus trips"),
    ],
)
def test_a_wrong_feed_is_explained(feed, name, old, new, message):
    (feed / name).write_text((feed / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        imported(feed)


def test_a_trip_that_passes_midnight_as_00_14_is_no_longer_for_it(feed):
    times = (feed / "stop_times.txt").read_text()
    assert ",24:14" in times
    (feed / "stop_times.txt").write_text(times.replace(",24:", ",00:"))
    assert imported(feed).today == WEEKDAY


def test_a_later_timetable_is_named(feed):
    assert "another timetable" not in " ".join(imported(feed).scenario.warnings)
    add(feed / "calendar.txt", "WE,1,1,1,1,1,0,0,20300101,20300301")
    assert "as on 2030-02-19, have another timetable" in " ".join(imported(feed).scenario.warnings)


@pytest.mark.parametrize(("periods", "is_warned"), [("06:00-09:00", True), ("04:00-02:00", False)])
def test_periods_that_leave_out_much_of_todays_service_get_a_warning(feed, periods, is_warned):
    warnings = imported(feed, periods=periods).scenario.warnings
    assert any("[today] is for the whole day" in each for each in warnings) == is_warned


@pytest.fixture
def ride(tmp_path):
    return Path(shutil.copytree(SAMPLES / "gtfs-ride", tmp_path / "ride"))


def test_a_ride_check_that_counts_each_trip_once_gets_a_warning(ride):
    assert "only 1 of" not in " ".join(import_records(ride, "43.21,-94.63").scenario.warnings)
    counts = pd.read_csv(ride / "board_alight.txt")
    turns = counts.groupby("trip_id").ngroup() % 2 == counts.groupby("service_date").ngroup()
    counts[turns].to_csv(ride / "board_alight.txt", index=False)
    warnings = " ".join(import_records(ride, "43.21,-94.63").scenario.warnings)
    assert "only 1 of its 2 dates" in warnings and "--count-days 1" in warnings


def test_undated_counts_of_saturdays_are_not_added_to_weekdays(ride):
    counts = pd.read_csv(ride / "board_alight.txt").drop(columns="service_date")
    counts.to_csv(ride / "board_alight.txt", index=False)
    trips = pd.read_csv(ride / "trips.txt")
    trips.loc[::2, "service_id"] = "S"
    trips.to_csv(ride / "trips.txt", index=False)
    add(ride / "calendar.txt", "S,0,0,0,0,0,1,0,20250101,20291231")
    weekdays = counts["trip_id"].isin(trips["trip_id"][1::2])
    with pytest.raises(InputError, match=f"That gives {counts['boardings'][weekdays].sum()} trips"):
        import_records(ride, "43.21,-94.63", count_days=1)


@pytest.mark.parametrize(
    ("service", "warning"), [("WK", "1 of the feed's weekday trips"), ("??", "in no calendar")]
)
def test_trips_that_a_faulty_feed_cannot_place_are_counted_in_a_warning(feed, service, warning):
    assert warning not in " ".join(imported(feed).scenario.warnings)
    trips = pd.read_csv(feed / "trips.txt")
    trips.loc[len(trips)] = {"route_id": 1, "service_id": service, "trip_id": "lost"}
    trips.to_csv(feed / "trips.txt", index=False)
    assert warning in " ".join(imported(feed).scenario.warnings)
