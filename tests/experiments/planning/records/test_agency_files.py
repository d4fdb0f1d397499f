"""Invented files in the shapes of real agencies', each with its right figures."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixbus.experiments import import_records
from mixbus.experiments.planning.records.reader import weekdays
from mixbus.framework import InputError
from mixbus.problems import load_scenario

SAMPLES = Path(__file__).with_name("samples") / "agency"
STOPS = pd.read_csv(SAMPLES / "stops.csv")


def imported(records="stops.csv", feed=None, **options):
    source = SAMPLES / records if isinstance(records, str) else records
    return import_records(source, "40,-83", feed=feed and SAMPLES / feed, **options)


def said(found):
    return " ".join([*found.findings(), *found.scenario.warnings])


@pytest.fixture
def feed(tmp_path):
    """It gives the folder of the expired feed, with these files' rows replaced or added."""

    def changed(**texts):
        zipfile.ZipFile(SAMPLES / "expired.zip").extractall(tmp_path)
        for name, text in texts.items():
            file = tmp_path / f"{name}.txt"
            file.write_text(file.read_text() + text[1:] if text[0] == "+" else text)
        return tmp_path

    return changed


def test_a_months_totals_are_a_question_and_the_output_gives_the_days():
    with pytest.raises(InputError, match=r"'month' is 'April'.*--count-days N"):
        imported("month-totals.csv")
    found = imported("month-totals.csv", count_days=30)
    assert found.trips_per_day == 300 and "taken to cover 30 days" in said(found)
    assert "taken to cover 1 day;" in said(imported())


@pytest.mark.parametrize(
    "columns",
    [
        {"FY": 2023},
        {"reported": "Oct 2023"},
        {"date": "2023-10"},
        {"month": "October", "day": "Weekday"},
        {"start_date": "2025-10-01", "end_date": "2025-10-31"},
        {"days": 22},
        {"date": ["2023-09-01", "2023-11-01", "2023-12-01"]},
    ],
)
def test_so_is_any_other_sign_of_a_month_or_a_year_unless_the_counts_are_averages(columns):
    table = STOPS.assign(**columns)
    with pytest.raises(InputError, match="may cover many days"):
        imported(table)
    assert imported(table, count_days=20).trips_per_day == 6
    assert imported(table.rename(columns={"boardings": "average daily boardings"})).rows_used == 3


def test_a_column_that_is_to_be_ignored_is_no_such_sign():
    table = STOPS.assign(month="October")
    assert imported(table, columns={"ignore": "month"}).trips_per_day == 120


def test_a_heading_or_the_files_name_can_be_that_sign(tmp_path):
    for name, heading in ("a", "FY25 Boardings"), ("stops_october", "total"), ("annual", "ons"):
        table = STOPS.rename(columns={"boardings": heading.replace("total", "total boardings")})
        table.to_csv(file := tmp_path / f"{name}.csv", index=False)
        with pytest.raises(InputError, match="may cover many days"):
            imported(file)


def test_few_trips_at_the_terminal_are_a_warning_that_reaches_the_plan():
    assert "fits this town poorly" not in said(imported())
    found = imported(STOPS.assign(boardings=[25, 45, 30]))
    assert found.scenario.warnings[0].startswith("Only about 50% of trips start or end")


@pytest.mark.parametrize("numbered", ["Boardings2,Boardings3", "Boardings.1,Boardings (2)"])
def test_similar_columns_under_years_are_a_question(tmp_path, numbered):
    text = (SAMPLES / "years-above-similar-headings.csv").read_text()
    (tmp_path / "a.csv").write_text(text.replace("Boardings2,Boardings3", numbered))
    with pytest.raises(InputError, match=r"'2024 Boardings'.*?That gives 250 trips"):
        imported(tmp_path / "a.csv")


def test_an_hours_rate_is_a_count_only_where_a_row_is_an_hour():
    assert imported("hourly-counts.csv").trips_per_day == 120
    with pytest.raises(InputError, match="is a rate"):
        imported(pd.read_csv(SAMPLES / "hourly-counts.csv").rename(columns={"hour": "time"}))


def test_a_route_that_is_spelt_twice_is_one():
    regions = imported("route-spelt-twice.csv").to_dict()["regions"]
    assert {each["name"]: sum(each["trips"]) for each in regions} == {"Elm": 98, "Oak": 722.5}


def test_names_are_not_compared_in_pairs(monkeypatch):
    calls, covers = [], weekdays.covers
    monkeypatch.setattr(weekdays, "covers", lambda *pair: calls.append(pair) or covers(*pair))
    names = [f"Elm Street at Number {number}" for number in range(200)]
    imported(STOPS.iloc[np.arange(200) % 3].assign(stop_name=names))
    assert len(calls) < 200


def test_counts_by_stop_id_are_placed_by_the_feed():
    by_id, placed = imported("by-stop-id.csv", "expired.zip"), imported(feed="expired.zip")
    assert by_id.to_dict()["regions"] == placed.to_dict()["regions"]
    with pytest.raises(InputError, match="say --feed GTFS"):
        imported("by-stop-id.csv")


def test_riders_at_stops_that_the_feed_lacks_are_accounted_for():
    table = pd.DataFrame({"Stop ID": ["001", "01", "77"], "Ons": [60, 30, 25]})
    found = imported(table, "expired.zip")
    assert found.riders_left_out == {"at a stop that the feed lacks": 25}
    assert found.trips_per_day == 90 and "25 of the 115 riders" in said(found)
    with pytest.raises(InputError, match="none of the stops under 'Stop ID', such as 'x'"):
        imported(table.assign(**{"Stop ID": "x"}), "expired.zip")


def test_ids_may_be_the_feeds_codes_or_have_lost_their_zeros(feed):
    rows = "001,0070,40,-83\n01,080,40.02,-83.004\n1,0080,40.035,-82.99\n"
    folder = feed(stops=f"stop_id,stop_code,stop_lat,stop_lon\n{rows}")
    table = pd.DataFrame({"halt": [70, "080", 80], "Ons": [60, 30, 5]})
    found = imported(table, folder, columns={"stop_id": "halt"})
    assert (found.trips_per_day, found.rows_used) == (90, 2)  # 80 could be either of two


@pytest.mark.parametrize(
    ("name", "figures", "words"),
    [
        ("booking-windows", (2, 0.5, 1), "1 booking window"),
        ("one-long-calendar", (12, 6, 1), ""),
        ("long-calendar-of-a-train", (10, 5, 1), ""),
        ("route-id-na", (10, 5, 1), ""),
        ("late-accent", (10, 5, 1), ""),
        ("times-run-backwards", (1, 0.5, 1), "run backwards in stop_times.txt: 't1'"),
        ("expired", (2, 0.5, 1), "expired on 2015-12-31"),
    ],
)
def test_a_feed_gives_todays_service(name, figures, words):
    found = imported("stops-with-dial-a-ride.csv", f"{name}.zip")
    assert tuple(found.today.values()) == figures and words in said(found)
    assert "such as 2015-01-01" not in said(found) and "no running time" not in said(found)


def test_a_feed_that_is_still_valid_gets_no_warning(feed):
    assert "expired" not in said(imported(feed=feed(calendar="+w,1,1,1,1,1,0,0,20160101,99991231")))


def test_dates_past_the_feeds_end_and_a_few_long_lived_trips_do_not_count(feed):
    calls = "".join(f"{t},09:00:00,,001,1,,,,\n{t},09:15:00,,1,2,,,,\n" for t in "cde")
    later = {"trips": "+r1,x,c\nr1,x,d\nr1,x,e\n", "stop_times": f"+{calls}"}
    later["calendar"] = "+x,1,1,1,1,1,0,0,20160101,20181231\n"
    assert imported(feed=feed(**later)).today["departures"] == 3
    few = later | {"trips": "+r1,x,c\nr1,w,d\nr1,w,e\n"}
    assert imported(feed=feed(**few)).today["departures"] == 4
    ended = feed(**later, feed_info="feed_start_date,feed_end_date\n,20151231\n")
    assert imported(feed=ended).today["departures"] == 2


def test_a_heading_settles_whether_numbers_are_ids_or_codes(feed):
    rows = "001,1,40,-83\n01,001,40.02,-83.004\n1,01,40.035,-82.99\n"
    folder = feed(stops=f"stop_id,stop_code,stop_lat,stop_lon\n{rows}")
    for heading, first in ("stop_id", "001"), ("stop_code", "1"):
        names = np.array(["001", "01", "1"])
        table = pd.DataFrame({heading: names, "ons": np.where(names == first, 40, 10)})
        assert imported(table, folder).terminal_share == 1


@pytest.mark.parametrize(
    ("changes", "departures", "words"),
    [
        ({"trips": "+r1,w,a\n"}, 2, ""),
        ({"stop_times": "+b,18:15:00,,01,4,,,,\n"}, 2, "is hard to believe"),
        ({"stop_times": "+c,20:00:00,,1,1,,,,\nc,07:15:00,,01,2,,,,\n"}, 2, "run backwards"),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs\na,22:00:00,01:00:00,3600"},
            4,
            "",
        ),
    ],
)
def test_slips_in_a_feed_are_mended_or_named(feed, changes, departures, words):
    found = imported(feed=feed(**{"trips": "+r1,w,c\n"} | changes))
    assert found.today["departures"] == departures and words in said(found)


def test_saturday_is_no_weekday(feed):
    calendar = (feed() / "calendar.txt").read_text().replace("1,1,1,1,1,0,0", "0,0,0,0,0,1,0")
    with pytest.raises(InputError, match="no service from Monday to Friday"):
        imported(feed=feed(calendar=calendar))


def test_back_to_back_trips_need_one_bus_and_a_second_more_needs_two(feed):
    for start, buses in ("07:15:00", 1), ("07:14:59", 2):
        calls = f"+c,{start},{start},1,1,,,,\nc,07:30:00,07:30:00,001,2,,,,\n"
        assert imported(feed=feed(trips="+r1,w,c\n", stop_times=calls)).today["buses"] == buses


def test_a_window_without_stops_is_left_out_and_a_route_that_may_deviate_is_kept(feed):
    calls = (
        "trip_id,arrival_time,stop_id,stop_sequence,location_id,start_pickup_drop_off_window\n"
        "a,07:00:00,001,1,,\na,,,2,z,07:00:00\na,07:15:00,1,3,,\n"
        "b,,,1,z,08:00:00\nb,,,2,z,08:00:00\n"
    )
    found = imported(feed=feed(stop_times=calls))
    assert found.today["departures"] == 1 and "1 booking window" in said(found)


def test_a_feed_scales_both_speeds_and_the_scenario_has_a_timetable(tmp_path):
    found = imported(feed="expired.zip")
    town = load_scenario(found.write(tmp_path / "town.toml")[0])
    fixed, vans = (town.speeds(name).item() for name in ("conventional", "flexible"))
    assert fixed < 15 and vans == pytest.approx(fixed * 25 / 30, abs=0.1)
    assert f"scaled too, in the paper's ratio: {vans} mi/h" in said(found)
    assert list(town.parameters.headways_minutes) == [10, 15, 20, 30, 60]


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.parametrize("is_feed", [False, True])
def test_a_damaged_archive_gives_the_same_result_or_one_error(tmp_path, method, is_feed):
    whole, rng = io.BytesIO(), np.random.default_rng(method)
    with (
        zipfile.ZipFile(whole, "w", method) as archive,
        zipfile.ZipFile(SAMPLES / "expired.zip") as old,
    ):
        files = {name: old.read(name) for name in old.namelist()}
        for name, data in (files if is_feed else {"a.csv": STOPS.to_csv(index=False)}).items():
            archive.writestr(name, data)

    def read(data):
        (file := tmp_path / "a.zip").write_bytes(data)
        try:
            found = imported(feed=file) if is_feed else imported(file)
        except InputError as error:
            return str(error)
        return found.trips_per_day, found.today

    data = whole.getvalue()
    right = read(data)
    assert "cannot be unpacked" in read(data[: len(data) // 2])
    assert "cannot be unpacked" in read(data[:50] + bytes(9) + data[59:])
    for place in rng.integers(len(data), size=12):
        outcome = read(data[:place] + bytes([data[place] ^ 255]) + data[place + 1 :])
        assert outcome == right or "a.zip" in outcome
