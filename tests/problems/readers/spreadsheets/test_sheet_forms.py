"""Each way of saving a table is tried in each format."""

import datetime

import pandas as pd
import pytest

from mixbus.framework import InputError, solve
from mixbus.problems import MFV, SFC, SFF, load_scenario

KM = 1.609344
HEADER = ["region", "period", "hours", "line_haul", "length", "width", "trips"]
ROWS = [
    ["Nörd", "Day", 3.5, 4, 2.5, 2, 1200],
    ["Nörd", "Night", 4, 4, 2.5, 2, 80.5],
    ["14", "Day", 3.5, 0, 1.5, 3, 640],
    ["14", "Night", 4, 0, 1.5, 3, 0],
]
CLOCKS = {"Day": ("06:00", "09:30"), "Night": ("22:00", "02:00")}
WIDE = ["Region", "Line haul", "Length", "Width"]
WIDE_ROWS = [["Nörd", 4, 2.5, 2, 1200, 80.5], ["14", 0, 1.5, 3, 640, 0]]


def text(rows, number):
    return [[c if isinstance(c, str) else number(c) for c in row] for row in rows]


def timed(convert):
    rows = [[r[0], *map(convert, CLOCKS[r[1]]), *r[3:]] for r in ROWS]
    return [["region", "Start", "End time", *HEADER[3:]], *rows]


def edited(row, column, value):
    rows = [list(r) for r in [HEADER, *ROWS]]
    rows[row][column] = value
    return rows


FORMS = {
    "clean": [HEADER, *ROWS],
    "headings": [
        [
            " REGION ",
            "Time period",
            "Duration (h)",
            "LineHaul [mi]",
            "Length, miles",
            "width_mi",
            "Trips (weekday)",
        ],
        *ROWS,
    ],
    "title and blanks": [
        ["Ridership, by route"],
        [],
        HEADER,
        *ROWS[:2],
        [None] * 7,
        *ROWS[2:],
        [],
        ["Source: a survey"],
    ],
    "totals": [
        HEADER,
        *ROWS[:2],
        ["Nörd total", *[None] * 5, 1280.5],
        *ROWS[2:],
        ["TOTAL", None, 15, 8, 8, 10, 1920.5],
    ],
    "bare total": [HEADER, *ROWS, [*[None] * 6, 1920.5]],
    "unsorted": [HEADER, ROWS[3], ROWS[0], ROWS[2], ROWS[1]],
    "extra columns": [["id", *HEADER[::-1], "Notes"], *([9, *row[::-1], "a, b"] for row in ROWS)],
    "numeric names": [HEADER, *ROWS[:2], *([14, *row[1:]] for row in ROWS[2:])],
    "merged cells": [HEADER, ROWS[0], [None, "Night", 4, None, None, None, 80.5], *ROWS[2:]],
    "blanks in words": [HEADER, ROWS[0], ["Nörd", "Night", 4, "NULL", "-", "n/a", 80.5], *ROWS[2:]],
    "thousands": [HEADER, *text(ROWS, lambda n: f"{n:,}")],
    "decimal commas": [
        HEADER,
        *text(ROWS, lambda n: f"{n:,}".translate(str.maketrans(",.", ".,"))),
    ],
    "spaced thousands": [HEADER, *text(ROWS, lambda n: f" {n:,} ".replace(",", "\xa0"))],
    "minutes": [
        [*HEADER[:2], "duration (min)", *HEADER[3:]],
        *([*r[:2], 60 * r[2], *r[3:]] for r in ROWS),
    ],
    "feet": [
        [*HEADER[:3], "line haul (mi)", "length (ft)", "width (ft)", "trips"],
        *([*r[:4], 5280 * r[4], 5280 * r[5], r[6]] for r in ROWS),
    ],
    "units row": [
        HEADER,
        [None, None, "h", "mi", "ft", "mi", None],
        *([*r[:4], 5280 * r[4], *r[5:]] for r in ROWS),
    ],
    "densities": [
        [*HEADER[:6], "Demand (trips/mi²/h)"],
        *([*r[:6], r[6] / r[2] / r[4] / r[5]] for r in ROWS),
    ],
    "clock periods": [
        HEADER[:2] + HEADER[3:],
        *([r[0], "-".join(CLOCKS[r[1]]), *r[3:]] for r in ROWS),
    ],
    "time column": [
        ["region", "period", "Time", *HEADER[3:]],
        *([*r[:2], " to ".join(CLOCKS[r[1]]), *r[3:]] for r in ROWS),
    ],
    "start and end": timed(str),
    "Excel times": timed(datetime.time.fromisoformat),
    "Excel fractions": timed(lambda t: (int(t[:2]) + int(t[3:]) / 60) / 24),
    "Excel durations": [HEADER, *([*r[:2], datetime.timedelta(hours=r[2]), *r[3:]] for r in ROWS)],
    "wide": [[*WIDE, "Trips 06:00-09:30", "Trips 22:00–02:00"], *WIDE_ROWS],
    "wide lengths": [[*WIDE, "Day trips (3,5 h)", "TRIPS night (240 min)"], *WIDE_ROWS],
    "wide totals": [
        [*WIDE, "Trips 6-9:30am", "Trips 10pm-2am", "Total trips"],
        *([*r, r[4] + r[5]] for r in WIDE_ROWS),
        ["Total", None, None, None, 1840, 80.5, 1920.5],
    ],
    "wide densities": [
        [*WIDE, "Trips (3.5 h)", "Demand (trips/mi2/h) 22:00-02:00"],
        *([*r[:5], r[5] / 20] for r in WIDE_ROWS),
    ],
}

FAULTS = {
    "region 'Nörd', row 2, column 'trips' .cell G2. is empty": edited(1, 6, None),
    "cell G3. is 'NULL', which stands for a blank": edited(2, 6, "NULL"),
    "cell G2. is -5": edited(1, 6, -5),
    "cell E2. is 'inf'": edited(1, 4, "inf"),
    "cell G2. is '1,20', but other numbers": [HEADER, *text(edited(1, 6, "1,20")[1:], str)],
    "cell E2. is '1,200', which could be 1200 or 1.2": [HEADER, ["A", "Day", 3, 1, "1,200", 2, 9]],
    "cell F3. differs from row 2": edited(2, 5, 9),
    "cell C4. differs from row 2": edited(3, 2, 9),
    "'14' in period 'Night' is missing": [HEADER, *ROWS[:3]],
    "'Nörd' in period 'Day' is repeated, in row 2 and row 6": [HEADER, *ROWS, ROWS[0]],
    "'Day' has no length": [
        ["region", "period", "Time", *HEADER[3:]],
        ["A", "Day", "06:00", 1, 2, 2, 9],
    ],
    "Did you mean 'length'": edited(0, 4, "lenght"),
    "Did you mean 'flexible_speed'": [[*HEADER, "flexible_sped"], *([*r, 9] for r in ROWS)],
    "no column of trips": edited(0, 6, "people"),
    "'per hour' makes it a rate": edited(0, 6, "trips (per hour)"),
    "'Demand .trips.': its unit": edited(0, 6, "Demand (trips)"),
    "'length .furlongs.': its unit": edited(0, 4, "length (furlongs)"),
    "unit of 'line_haul' and 'width' is unclear": edited(0, 4, "length (ft)"),
    "both trips and demand": [[*HEADER, "demand"], *([*r, 9] for r in ROWS)],
    "use --set": [[*HEADER, "max_seats"], *([*r, 9] for r in ROWS)],
    "no demand at all": [HEADER, ROWS[3]],
    "say whether it holds trips": [[*WIDE, "Trips 06:00-09:30", "22:00-02:00"], *WIDE_ROWS],
    "'night' has no length": [[*WIDE, "Trips 06:00-09:30", "Trips night"], *WIDE_ROWS],
    "not a time of day": [[*WIDE, "Trips 06:00-09:30", "Trips 22:00-02:75"], *WIDE_ROWS],
}


def assert_is_the_town(scenario, scale=1.0):
    regions = {region.name: (k, region) for k, region in enumerate(scenario.regions)}
    assert sorted(regions) == ["14", "Nörd"]
    assert sorted(scenario.hours) == [3.5, 4]
    for name, _, hours, *distances, trips in ROWS:
        k, region = regions[name]
        assert [region.line_haul, region.length, region.width] == pytest.approx(
            [scale * d for d in distances]
        )
        density = scenario.demand[scenario.hours.tolist().index(hours), k]
        assert density * region.length * region.width * hours == pytest.approx(trips)


@pytest.mark.parametrize("form", FORMS)
def test_any_form_gives_the_same_town(save, form):
    assert_is_the_town(load_scenario(save(FORMS[form])))


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(save, message):
    with pytest.raises(InputError, match=message):
        load_scenario(save(FAULTS[message]))


def test_units_come_from_the_headings_or_from_an_override(save):
    rows = [[*r[:3], *(KM * d for d in r[3:6]), r[6]] for r in ROWS]
    in_miles = solve(MFV(load_scenario(save(FORMS["clean"]))), "exact").cost
    for header, overrides in ((edited(0, 4, "Length (km)")[0], {}), (HEADER, {"units": "metric"})):
        scenario = load_scenario(save([header, *rows]), overrides)
        assert_is_the_town(scenario, KM)
        assert MFV(scenario).evaluate([solve(MFV(scenario), "exact").x])[0] == pytest.approx(
            in_miles
        )


def test_a_dataframe_is_read_with_or_without_an_index():
    frame = pd.DataFrame(ROWS, columns=HEADER)
    assert_is_the_town(load_scenario(frame))
    assert_is_the_town(load_scenario(frame.set_index(["region", "period"])))
    frame.loc[2, "trips"] = None
    with pytest.raises(InputError, match="index 2, column 'trips' is empty"):
        load_scenario(frame)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "t.csv",
            (",".join(HEADER) + "\nA,Day,3,1,2,2,1,200\n").encode(),
            "8 cells under 7 headings",
        ),
        ("t.csv", b"", "no header row"),
        ("t.xlsx", b"PK\x03\x04broken", "cannot be unpacked"),
        ("t.xlsx", b"\xd0\xcf\x11\xe0", "cannot be read as xls .*without a password"),
        ("t.json", b"{}", "Save it as"),
        ("t.toml", b"hours = 3,5", "hours = 3,5"),
    ],
)
def test_an_unreadable_file_is_explained(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / name)


@pytest.mark.parametrize(("operation", "cost"), [(SFC, 4_407.44), (SFF, 3_904.51), (MFV, 3_904.51)])
def test_gilroy_long_and_wide(root, operation, cost):
    speeds = {"conventional.speed": 14, "flexible.speed": 13}
    for name, overrides in (("gilroy.csv", {}), ("gilroy-wide.csv", speeds)):
        scenario = load_scenario(root / "examples" / name, overrides)
        assert solve(operation(scenario), "exact").cost == pytest.approx(cost, abs=0.005)
