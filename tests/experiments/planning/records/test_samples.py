"""Invented files in the shapes of agencies' exports. The right figures are sums over each."""

import gzip
import io
import re
import shlex
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixbus.experiments import import_records
from mixbus.experiments.planning.records.reader import record_file
from mixbus.framework import InputError
from mixbus.problems import load_scenario

SAMPLES = Path(__file__).with_name("samples")
TERMINAL = "43.21,-94.63"


def read(name, **options):
    return import_records(SAMPLES / name, TERMINAL, **options)


def frame(name):
    return pd.read_csv(SAMPLES / name)


@pytest.mark.parametrize(
    ("name", "trips", "days"),
    [
        ("schedule-numbers.csv", 427.3, 3),
        ("wheelchair-column-first.csv", 2393, 1),
        ("day-type-all.csv", 4344, 1),
        ("minutes-after-midnight.csv", 160, 2),
        ("gtfs-ride", 251, 2),
        ("gtfs-ride.zip", 251, 2),
        ("lat-lon-in-one-column.csv", 1459, 1),
        ("points-as-text.csv", 110, 2),
        ("stops.geojson", 1566, 1),
        ("one-csv.zip", 140, 3),
        ("trips.csv.gz", 185, 2),
        ("trips.parquet", 125, 3),
        ("one-rider-nights.csv", 190, 2),
        ("after-midnight.csv", 330, 1),
    ],
)
def test_each_gives_its_trips_a_day(name, trips, days):
    found = read(name)
    assert (round(found.trips_per_day, 1), found.days) == (trips, days)
    assert max(region.line_haul for region in found.scenario.regions) < 3


@pytest.mark.parametrize("name", ["years-above-headings.csv", "years-numbered-headings.csv"])
def test_years_are_named_and_each_suggestion_gives_what_it_says(cli, name):
    command = "import", SAMPLES / name, "--terminal", TERMINAL, "--out", "t.toml", "--overwrite"
    refusal = cli(*command).err
    assert all(year in refusal for year in ("FY2022", "FY2023", "FY2024"))
    suggestions = re.findall(r"say (.*?)\. That gives ([\d,]+) trips", refusal)
    assert [trips for _, trips in suggestions] == ["1,679", "1,098", "674"]
    found = cli(*command, *shlex.split(suggestions[0][0]), "--json").json
    assert found["trips_per_day"] == 1679 and "alightings='FY2024 Avg Offs'" in found["findings"][1]


def test_a_suggestion_that_leads_to_another_question_is_followed():
    stops = frame("schedule-numbers.csv").rename(columns={"Survey Date": "Checked"})
    with pytest.raises(InputError, match=r"say --column date=Checked\. .*gives 427.3 trips"):
        import_records(stops, TERMINAL)


def test_a_sheet_s_suggestions_show_their_trips_too():
    sheet = pd.DataFrame({"region": "A", "day": ["Saturday", "Weekday"], "trips": [90, 400]})
    sheet = sheet.assign(line_haul=2, length=2, width=1, hours=10)
    with pytest.raises(InputError, match=r"day=Weekday\. That gives 400 trips a day"):
        load_scenario(sheet)


def test_losing_most_riders_needs_consent_and_plan_repeats_it_first(cli):
    name = SAMPLES / "busy-stops-without-coordinates.csv"
    command = "import", name, "--terminal", TERMINAL, "--out", "t.toml"
    refused = cli(*command)
    assert refused.status == 2 and "1,395 of the 1,875 riders in the records, or 74%" in refused.err
    assert cli(*command, "--accept-loss", "--json").json["riders_left_out"] == {
        "no coordinates": 1395
    }
    assert cli("plan", "t.toml", "-o", "SFC").out.startswith("Warning: 1,395 of the 1,875 riders")


def test_losing_some_riders_is_the_first_warning_but_rows_that_were_not_asked_for_are_no_loss():
    stops = frame("wheelchair-column-first.csv")
    assert "left out" not in " ".join(
        import_records(stops, TERMINAL, where="Route=Red").scenario.warnings
    )
    stops.loc[1:3, "Latitude"] = np.nan
    lost = stops.loc[1:3, "Total Boardings"].sum()
    assert import_records(stops, TERMINAL).scenario.warnings[0].startswith(f"{lost} of the 2,393")


def test_all_is_a_total_only_beside_its_parts_and_otherwise_runs_on_any_day():
    stops = frame("day-type-all.csv")
    weekday = stops.query("day_type != 'all'")
    saturday = weekday.assign(day_type="saturday", avg_boardings=1)
    both = weekday.assign(day_type="all", avg_boardings=weekday["avg_boardings"] + 1)
    found = import_records(pd.concat([stops, saturday, both]), TERMINAL, where="day_type=weekday")
    assert found.trips_per_day == 4344


@pytest.mark.parametrize(
    "written",
    [
        lambda minutes: minutes * 60,
        lambda minutes: minutes // 60 * 100 + minutes % 60,
        lambda minutes: minutes // 60 * 10_000 + minutes % 60 * 100,
    ],
    ids=["seconds", "HHMM", "HHMMSS"],
)
def test_times_as_plain_numbers_give_the_same_periods(written):
    trips = frame("minutes-after-midnight.csv")
    found = import_records(trips.assign(pickup_time=written(trips["pickup_time"])), TERMINAL)
    assert found.to_dict()["regions"] == read("minutes-after-midnight.csv").to_dict()["regions"]


def test_a_stray_ride_at_noon_on_a_sunday_is_no_day_and_no_weekend():
    trips = frame("one-rider-nights.csv")
    trips.loc[0, "pickup_time"] = "2025-10-12 12:00:00"
    assert import_records(trips, TERMINAL).trips_per_day == 190


def test_routes_that_were_counted_on_different_dates_get_a_warning():
    stops = frame("wheelchair-column-first.csv")
    stops["date"] = stops["Route"].map(
        {"Red": "2025-04-08", "Blue": "2025-04-09", "Gold": "2025-04-10"}
    )
    assert "only 1 of the 3 dates" in " ".join(import_records(stops, TERMINAL).scenario.warnings)


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("geom", "POINT({lon} {lat})"),
        ("coordinates", "[{lon}, {lat}]"),
        ("Lat/Long", "{lat} {lon}"),
        ("lon_lat", "{lon},{lat}"),
        ("Location 1", "12 Main St\n({lat}, {lon})"),
    ],
)
def test_coordinates_in_one_column_are_read_in_their_own_order(heading, form):
    stops = frame("wheelchair-column-first.csv")
    points = [
        form.format(lat=a, lon=b)
        for a, b in zip(stops["Latitude"], stops["Longitude"], strict=True)
    ]
    joined = stops.drop(columns=["Latitude", "Longitude"]).assign(**{heading: points})
    found, plain = (import_records(each, TERMINAL) for each in (joined, stops))
    assert (found.to_dict()["regions"], found.scenario.warnings) == (
        plain.to_dict()["regions"],
        plain.scenario.warnings,
    )


def test_an_encoding_is_told_or_else_asked_for():
    assert (
        import_records(SAMPLES / "names-cp1251.csv", "56.42,41.37").scenario.regions[0].name
        == "Маршрут 1"
    )
    with pytest.raises(InputError, match="If it has '城东 城南 城北', say --encoding gbk"):
        import_records(SAMPLES / "names-gbk.csv", "31.62,113.48")
    found = import_records(SAMPLES / "names-gbk.csv", "31.62,113.48", encoding="gbk")
    assert found.scenario.regions[0].name == "城东"
    with pytest.raises(InputError, match="no encoding 'rot13'"):
        read("day-type-all.csv", encoding="rot13")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź Śródmieście", "cp1250"), ("ひがし町", "cp932"), ("Señora", "cp1252")],
)
def test_other_code_pages_need_no_flag(tmp_path, name, encoding):
    (tmp_path / "t.csv").write_text(
        f"region,line haul,length,width,hours,trips\n{name},1,2,1,9,80", encoding
    )
    assert load_scenario(tmp_path / "t.csv").regions[0].name == name


def test_no_break_spaces_in_toml_are_spaces():
    assert load_scenario(SAMPLES / "no-break-space.toml").name == "Fallow Vale"


@pytest.mark.parametrize("suffix", ["gz", "zip"])
@pytest.mark.parametrize(
    ("limit", "message"), [("most_bytes", "unpacks to over"), ("most_rows", "2,000 rows")]
)
def test_a_packed_file_has_the_same_limits(tmp_path, monkeypatch, suffix, limit, message):
    monkeypatch.setattr(record_file, "RECORDS", replace(record_file.RECORDS, **{limit: 2000}))
    content, packed = b"lat,lon,boardings\n" + b"43.2,-94.6,1\n" * 3000, io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", content)
    (tmp_path / f"a.{suffix}").write_bytes(
        gzip.compress(content) if suffix == "gz" else packed.getvalue()
    )
    with pytest.raises(InputError, match=message):
        import_records(tmp_path / f"a.{suffix}", TERMINAL)


def test_damaged_and_crowded_containers_are_explained(tmp_path):
    (tmp_path / "cut.gz").write_bytes((SAMPLES / "trips.csv.gz").read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be unpacked"):
        import_records(tmp_path / "cut.gz", TERMINAL)
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        for name in ("day-type-all.csv", "wheelchair-column-first.csv"):
            archive.write(SAMPLES / name, name)
    with pytest.raises(InputError, match=r"say --sheet day-type-all.csv. That gives 4,344"):
        import_records(tmp_path / "two.zip", TERMINAL)


def test_geojson_is_never_replaced_by_the_regions(tmp_path):
    (tmp_path / "stops.geojson").write_bytes((SAMPLES / "stops.geojson").read_bytes())
    with pytest.raises(InputError, match="would replace"):
        import_records(tmp_path / "stops.geojson", TERMINAL).write(
            tmp_path / "stops.toml", overwrite=True
        )


@pytest.mark.parametrize("last", ["Total", 251_000])
def test_a_row_of_totals_does_not_turn_minutes_into_hhmm(last):
    trips = frame("minutes-after-midnight.csv").astype(object)
    heading = next(name for name in trips if "time" in name.lower())
    trips.loc[len(trips)] = {heading: last}
    assert import_records(trips, TERMINAL).trips_per_day == 160
