"""An import as a whole: its refusals, and the files that it writes."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sample_records import (
    ENDS,
    MONDAY,
    TERMINAL,
    district,
    trips_at,
)

from mixbus.experiments import import_records
from mixbus.framework import InputError
from mixbus.problems import load_scenario


@pytest.mark.parametrize(
    ("records", "answers", "message"),
    [
        (trips_at(MONDAY, "2024-03-09 07:00"), {}, "1 weekday and 1 weekend day.*day=weekday"),
        (trips_at("06/10/2014 07:00"), {}, "--dates dmy.*--dates mdy"),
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


def test_the_commands_json_is_the_imports_dict_and_the_paths(cli, no_drawing):
    trips_at(MONDAY, "soon").to_csv("trips.csv", index=False)
    found = json.loads(json.dumps(import_records("trips.csv", TERMINAL).to_dict()))
    keys = "rows rows_used left_out riders_left_out days trips_per_day terminal_share"
    keys += " today units periods regions"
    assert list(found) == [*keys.split(), "findings", "warnings"]
    paths = {"scenario": "a.toml", "map": "a-map.png", "geojson": "a.geojson"}
    printed = cli("import", "trips.csv", "--terminal", "47,8", "--out", "a.toml", "--json").json
    assert printed == found | paths
