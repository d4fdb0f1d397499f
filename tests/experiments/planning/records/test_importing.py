"""Records are generated from known rectangles, and must give them back."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import FORMATS, save_as

from mixbus.experiments import import_records
from mixbus.framework import InputError
from mixbus.problems import load_scenario

TERMINAL = (47.0, 8.0)
ENDS = ["origin_lat", "origin_lon", "destination_lat", "destination_lon"]
HOME = (47.03, 8.0)


def degrees(east, north, terminal=TERMINAL):
    """Flat-earth arithmetic, which shares nothing with the projection under test."""
    lat = terminal[0] + north / 69.09
    return lat, (terminal[1] + east / 69.09 / np.cos(np.radians(lat)) + 180) % 360 - 180


def district(rng, trips, bearing, line_haul, length, width, terminal=TERMINAL):
    """It has its nearest corner towards the terminal, as in the model's drawing."""
    own = line_haul * np.exp(0.6j) + length * rng.random(trips) + 1j * width * rng.random(trips)
    place = own * np.exp(1j * bearing)
    lat, lon = degrees(place.real, place.imag, terminal)
    return pd.DataFrame(
        dict(zip(ENDS, [lat, lon, *terminal], strict=True)) | {"time": "2024-03-04 07:00"}
    )


def trips_at(*times, **more):
    return pd.DataFrame(dict(zip(ENDS, [*HOME, *TERMINAL], strict=True)) | {"time": times} | more)


def shapes(found):
    return np.array([[r.line_haul, r.length, r.width] for r in found.scenario.regions])


def by_period(found):
    return {
        p.name: t
        for p, t in zip(found.scenario.periods, found.scenario.regions[0].trips, strict=True)
    }


@settings(max_examples=15)
@given(
    st.integers(0, 10**6),
    st.integers(1, 4),
    st.booleans(),
    st.sampled_from([TERMINAL, (-33.9, 151.2), (60.0, 179.99)]),
)
def test_rectangles_come_back_despite_strays(seed, count, is_told, terminal):
    rng = np.random.default_rng(seed)
    widths = rng.uniform(0.5, 2, count)
    true = np.c_[rng.uniform(3, 5, count), widths * rng.uniform(1, 2.2, count), widths]
    trips = 500 + 300 * np.arange(count)
    bearings = rng.uniform(0, 6.3) + np.arange(count) * 2 * np.pi / count
    parts = [district(rng, trips[k], bearings[k], *true[k], terminal) for k in range(count)]
    strays = [
        district(rng, 1, rng.uniform(0, 6.3), rng.uniform(14, 40), 1, 1, terminal)
        for _ in range(3 * count)
    ]
    found = import_records(pd.concat(parts + strays), terminal, regions=count if is_told else None)
    totals = np.array([sum(region.trips) for region in found.scenario.regions])
    assert np.sort(totals) == pytest.approx(trips, abs=3 * count)
    assert shapes(found)[totals.argsort()] == pytest.approx(true, rel=0.09)
    assert totals.sum() == found.trips_per_day == trips.sum() + 3 * count


def test_clustering_is_seeded_and_ignores_the_order_of_rows():
    records = district(np.random.default_rng(1), 3000, 0, 1, 6, 2)
    one, other = (import_records(rows, TERMINAL, regions=3) for rows in (records, records[::-1]))
    assert shapes(one) == pytest.approx(shapes(other), abs=1e-3)
    assert shapes(one)[:, 1:] == pytest.approx(2, rel=0.12)


def test_every_row_is_accounted_for():
    records = trips_at(
        *["2024-03-04 07:00"] * 9, "2024-03-04 23:00", "soon", passengers=[3, 0] + [1] * 9
    )
    records.loc[2, ENDS[:2]] = np.nan
    records.loc[3, ENDS[:2]] = 0
    records.loc[4, ENDS[2:]] = HOME
    records.loc[5, ENDS[:2]] = TERMINAL
    records.loc[6, ENDS[:2]] = HOME[::-1]
    records.loc[7, ENDS] = (*TERMINAL, *HOME)
    found = import_records(records, TERMINAL, periods="06:00-09:00")
    reasons = [
        "no passengers",
        "no coordinates",
        "at 0,0",
        "not at the terminal",
        "both ends at the terminal",
        "latitude and longitude swapped",
        "outside the periods",
        "no readable time",
    ]
    assert found.left_out == dict.fromkeys(reasons, 1)
    assert (found.rows, found.rows_used, found.trips_per_day) == (11, 3, 5)
    assert shapes(found)[0] == pytest.approx([0.03 * 69.09 - 0.125, 0.25, 0.25], abs=0.01)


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


def test_trips_past_midnight_belong_to_the_day_before():
    nights = [f"2024-03-{day:02} {time}" for day in range(4, 9) for time in ("00:30", "23:00")]
    found = import_records(trips_at(*nights), TERMINAL, periods="22:00-02:00")
    assert (found.days, found.trips_per_day) == (5, 2)
    week = trips_at("2024-03-08 23:00", "2024-03-09 00:30", "2024-03-09 12:00", "2024-03-10 01:00")
    found = import_records(week, TERMINAL, where={"day": "weekday"})
    assert (found.days, by_period(found)) == (1, {"Night": 2})
    timetable = trips_at("25:10:00", "08:00:00", date=[20240308, 20240307])
    assert by_period(import_records(timetable, TERMINAL)) == {"AM peak": 0.5, "Night": 0.5}


STOPS = [
    ["ROUTE", "STOP_LAT", "STOP_LON", "DAY_TYPE", "TIME_PERIOD", "Ons", "Offs"],
    ["Nörd", *TERMINAL, "Weekday", "AM Peak", 10, 50],
    *(["Nörd", *degrees(0, 1 + k / 10), "Weekday", "AM Peak", 3, 1] for k in range(20)),
    ["Nörd", *degrees(0, 2), "Saturday", "AM Peak", 500, 500],
    ["Nörd", *degrees(0, 2), "Weekday", "Total", 70, 70],
    [7, *TERMINAL, "Weekday", "Midday", 20, 0],
    [7, *map(float, degrees(3, 0)), "Weekday", "Midday", 0, 20],
]


@pytest.mark.parametrize("kind", FORMATS)
def test_stops_count_each_trip_once(kind, tmp_path):
    rows = [[float(cell) if isinstance(cell, float) else cell for cell in row] for row in STOPS]
    file = save_as(kind, tmp_path, {"Data": [["Counts by stop"], *rows]})
    with pytest.raises(InputError, match=r"mix kinds of day .* --where DAY_TYPE=Weekday"):
        import_records(file, TERMINAL)
    found = import_records(
        file, TERMINAL, where="day type=weekday", periods="AM peak=6-9,Midday=9-15"
    )
    assert {r.name: r.trips for r in found.scenario.regions} == {"7": (0, 20), "Nörd": (70, 0)}
    assert found.left_out == {"against --where": 1, "a total": 1}
    assert found.terminal_share == pytest.approx(80 / 90)
    assert shapes(found) == pytest.approx(np.array([[2.875, 0.25, 0.25], [1, 1.9, 0.25]]), abs=0.01)


def test_boardings_at_the_terminal_go_to_clusters_as_riders_alight():
    found = import_records(
        pd.DataFrame(STOPS[1:], columns=STOPS[0]), TERMINAL, where="DAY_TYPE=Weekday", regions=2
    )
    assert {r.name: r.trips for r in found.scenario.regions} == {"North": (70, 0), "East": (0, 20)}
    assert "assumed" in found.scenario.warnings[0]


MONDAY = "2024-03-04 07:00"


@pytest.mark.parametrize(
    ("records", "answers", "message"),
    [
        (trips_at(MONDAY, "2024-03-09 07:00"), {}, "1 weekday and 1 weekend day.*day=weekday"),
        (trips_at("06/10/2014 07:00"), {}, "--dates dmy or --dates mdy"),
        (trips_at("13/10/2014 07:00", "10/14/2014 07:00"), {}, "Write all alike"),
        (trips_at("2024-03-04T07:00Z"), {}, "--timezone"),
        (trips_at("2024-03-04 07:00-08:00"), {}, "--timezone"),
        (trips_at("2024-03-04", "2024-03-05"), {}, "no times of day"),
        (trips_at(MONDAY), {"terminal": TERMINAL[::-1]}, "seem swapped.*--terminal 47.0,8.0"),
        (trips_at(MONDAY), {"terminal": "-122.4,37.8"}, "--terminal 37.8,-122.4"),
        (trips_at(MONDAY), {"terminal": "47,-8"}, "minus signs"),
        (trips_at(MONDAY), {"radius": "0.2"}, "with its unit"),
        (trips_at(MONDAY), {"regions": 2}, "only 1 place"),
        (trips_at(MONDAY), {"periods": "06:00-10:00,09:00-12:00"}, "overlap"),
        (trips_at(MONDAY), {"periods": "10:00-12:00"}, "no row can be used.*1 outside the periods"),
        (trips_at(MONDAY, passengers=["two"]), {}, "column 'passengers' is 'two'"),
        (trips_at(MONDAY, MONDAY, status=["Done", "No-show"]), {}, "--where status=Done"),
        (trips_at(MONDAY, MONDAY, Cancelled=["Yes", "No"]), {}, "--where Cancelled=No"),
        (trips_at(MONDAY, passenger=[10442]), {}, "may not be a party's size"),
        (
            pd.DataFrame(
                {
                    "lat": 47.1,
                    "lon": 8,
                    "ons": 9,
                    "date": "2024-07-01",
                    "Kind": ["Weekday", "Saturday"],
                }
            ),
            {"where": "day=weekday"},
            "--where Kind=Weekday",
        ),
        (trips_at(MONDAY).assign(origin_lat=5.2e6, origin_lon=4.1e5), {}, "do not hold degrees"),
        (trips_at(MONDAY).drop(columns="origin_lon"), {}, "--column origin_lon=HEADING"),
        (pd.DataFrame({"lat": [47.1], "lon": 8, "Annual ons": 9}), {}, "--count-days"),
        (pd.DataFrame({"lat": 47.1, "lon": 8, "ons": 9, "Month": [1, 2]}), {}, "--where Month=1"),
        (pd.DataFrame({"lat": 47.1, "lon": 8, "ons": 9, "period": ["A", "B"]}), {}, "A=HH:MM"),
    ],
)
def test_doubt_is_a_question(records, answers, message):
    with pytest.raises(InputError, match=message):
        import_records(records, **{"terminal": TERMINAL} | answers)


@pytest.mark.parametrize(
    "headings",
    [
        "o_lat o_lon d_lat d_lon departure_time passengers",
        "pickup_latitude pickup_longitude dropoff_lat dropoff_lon pickup_datetime passenger_count",
        "StartLat StartLng EndLat EndLng started_at PartySize",
    ],
)
def test_agencies_headings_are_known(headings):
    records = trips_at(MONDAY, party=[2]).set_axis(headings.split(), axis=1)
    found = import_records(records.assign(dropoff_datetime="2024-03-04 12:00", trip_id=9), TERMINAL)
    assert by_period(found) == {"AM peak": 2}


def test_the_command_writes_a_scenario_to_plan_and_never_over_one(cli):
    name = 'A "$x$" #1\\'
    records = district(np.random.default_rng(1), 25_000, 1, 2, 3, 1).assign(route=name)
    records.to_csv("trips.csv", sep=";", decimal=",", index=False)
    command = (
        "import",
        "trips.csv",
        "--terminal",
        "47,8",
        "--out",
        "new/town.toml",
        "--count-days",
        50,
    )
    found = cli(*command, "--units", "metric", "--json").json
    assert [found[key] for key in ("rows", "rows_used", "days", "trips_per_day")] == [
        25_000,
        25_000,
        50,
        500,
    ]
    [region] = load_scenario("new/town.toml").regions
    assert (region.name, region.length) == (name, pytest.approx(3 * 1.609, rel=0.01))
    [feature] = json.loads(Path("new/town.geojson").read_text(encoding="utf-8"))["features"]
    ring, points = np.array(feature["geometry"]["coordinates"][0]), records[ENDS[1::-1]].to_numpy()
    assert [*ring.min(0), *ring.max(0)] == pytest.approx([*points.min(0), *points.max(0)], abs=1e-3)
    assert Path("new/town-map.png").read_bytes().startswith(b"\x89PNG")
    assert cli("plan", "new/town.toml", "-o", "SFC", "--json").json["plans"][0][
        "trips"
    ] == pytest.approx(500)
    assert (
        cli(*command).status,
        tomllib.loads(Path("new/town.toml").read_text("utf-8"))["units"],
    ) == (2, "metric")
    assert cli(*command, "--overwrite", "--json").json["units"] == "us"


def test_a_title_a_total_and_the_terminals_own_route_do_not_mislead(tmp_path):
    rows = [
        ["stop", "route", "lat", "lon", "ons"],
        ["Hub", "Depot", *TERMINAL, 100],
        ["Elm", "1", *HOME, 90],
        ["Grand Total", "1", 47.01, 8, 190],
    ]
    file = save_as("csv", tmp_path, {"Data": [["Monthly boardings"], *rows]})
    with pytest.raises(InputError, match="more than one day's"):
        import_records(file, TERMINAL)
    [region] = import_records(file, TERMINAL, count_days=10).scenario.regions
    assert (region.name, region.trips) == ("1", (19,))


def test_a_column_of_am_and_pm_is_used_and_a_stand_in_date_is_not():
    records = trips_at(
        "2024-03-04 4:30", "2024-03-04 7:00", "1970-01-01 7:00", half=["PM", "AM", "AM"]
    )
    assert by_period(import_records(records, TERMINAL)) == {"AM peak": 1, "PM peak": 1}
