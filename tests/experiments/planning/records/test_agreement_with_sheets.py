"""The same counts mean the same, whether they are a sheet of regions or records of stops."""

import re

import pandas as pd
import pytest
from sample_records import HOME, TERMINAL

from mixbus.experiments import import_records
from mixbus.framework import InputError
from mixbus.problems import load_scenario


def as_sheet(table, **answers):
    return load_scenario(pd.DataFrame(table).assign(line_haul=2, length=3, width=1), **answers)


def as_records(table, **answers):
    stops = pd.DataFrame(table).assign(lat=HOME[0], lon=HOME[1])
    stops.loc[len(stops)] = [*stops.iloc[0, :-2], *TERMINAL]
    stops.iloc[-1, len(table) - 1] = 0
    return import_records(stops, TERMINAL, **answers).scenario


@pytest.fixture(params=[as_sheet, as_records])
def read(request):
    """Read a table whose last column has the counts."""
    return request.param


def trips(town):
    return {region.name: region.trips for region in town.regions}


def clocks(town):
    return {period.name: period.clock for period in town.periods}


def refusals(table):
    found = []
    for reader in (as_sheet, as_records):
        with pytest.raises(InputError) as refusal:
            reader(table)
        found.append(str(refusal.value))
    return found


@pytest.mark.parametrize(
    ("names", "expected", "warning"),
    [
        (["PM Peak", "AM"], {"AM": "06:00-09:00", "PM Peak": "15:00-19:00"}, "assumed as"),
        (["Owl", "2 Base"], {"2 Base": "09:00-15:00", "Owl": "22:00-04:00"}, "assumed as"),
        (["9-15", "6-9"], {"6-9": "06:00-09:00", "9-15": "09:00-15:00"}, ""),
        (
            ["9:00-3:00", "3:00-6:00"],
            {"9:00-3:00": "09:00-15:00", "3:00-6:00": "15:00-18:00"},
            "neighbours",
        ),
    ],
)
def test_periods_get_the_same_times(read, names, expected, warning):
    town = read({"Route": "Oak", "Period": names, "Boardings": [30, 40]})
    assert list(clocks(town).items()) == list(expected.items())
    assert trips(town) == {"Oak": tuple([30, 40][names.index(name)] for name in expected)}
    assert warning in " ".join(town.warnings) if warning else not town.warnings


def test_without_periods_the_day_is_one(read):
    town = read({"Route": ["Oak"], "Boardings": 30})
    assert clocks(town) == {"Day": "06:00-22:00"}
    assert "--periods 06:00-22:00" in town.warnings[0]


def test_unnamed_ranges_are_shown_with_the_periods_that_got_them(read):
    town = read({"Route": "Oak", "Period": ["AM", "PM"], "Ons": [3, 4]}, periods="7-9,15-18")
    assert "matched as --periods AM=07:00-09:00,PM=15:00-18:00" in town.warnings[0]


@pytest.mark.parametrize("region", ["Route", "ROUTE_NAME", "Zone", "Line", "Route ID", "rte"])
@pytest.mark.parametrize("period", ["TIME_PERIOD", "Daypart"])
def test_the_same_headings_name_regions_and_periods(read, region, period):
    town = read({region: "Oak", period: ["AM", "PM"], "Boardings": [30, 40]})
    assert (trips(town), list(clocks(town))) == ({"Oak": (30, 40)}, ["AM", "PM"])


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ({"Day": ["Sunday", "Weekday"], "Period": "AM", "Ons": 3}, "--where Day=Weekday"),
        ({"Period": ["Sunday AM", "Weekday AM"], "Ons": 3}, "--where Period=weekday"),
        ({"Period": ["AM"], "Annual ons": 3}, "--count-days 255"),
        ({"Time period": ["AM"], "Time of day": "AM", "Ons": 3}, '--column "period=Time period"'),
        ({"Period": ["9:00-3:00"], "Ons": 3}, "--periods 9:00-3:00=09:00-15:00"),
    ],
)
def test_questions_are_put_in_the_same_words(table, advice):
    of_sheet, of_records = refusals({"Route": "Oak"} | table)
    first_choice = re.match(f".*?, say {advice}", of_sheet)
    assert first_choice
    assert of_records.startswith(first_choice[0])


@pytest.mark.parametrize("names", [["Peak", "Base"], ["AM", "Morning"]])
def test_other_names_of_periods_need_their_times(names):
    for refusal in refusals({"Route": "Oak", "Period": names, "Ons": [3, 4]}):
        assert f"To give the times, say --periods {names[0]}=HH:MM-HH:MM" in refusal


@pytest.mark.parametrize("blank", [None, "NULL", "n/a", "NA", "#N/A", "NaN", "None", "-", "."])
def test_a_blank_count_is_never_silent(blank):
    table = {"Route": "Oak", "Period": ["6-9", "9-15"], "Ons": [30, blank]}
    with pytest.raises(InputError, match=r"'Ons' is (empty|.* a blank)\. Enter a number"):
        as_sheet(table)
    assert as_records(table).warnings == [
        "'Ons' is blank in 1 of the rows, and is taken as 0 there."
    ]


def test_other_words_are_no_blanks():
    for refusal in refusals({"Route": "Oak", "Period": ["6-9", "9-15"], "Ons": [30, "nil"]}):
        assert "is 'nil', not a number" in refusal


def test_a_name_is_never_a_blank(read):
    assert trips(read({"Route": ["NA", "None"], "Ons": [3, 4]})) == {"NA": (3,), "None": (4,)}


@pytest.mark.parametrize("total", ["Total", "All routes", "Overall", "Both", "Grand Total"])
def test_a_total_of_regions_is_left_out(read, total):
    town = read({"Route": ["Elm", "Oak", total], "Ons": [30, 40, 70]})
    assert trips(town) == {"Elm": (30,), "Oak": (40,)}


@pytest.mark.parametrize("total", ["Total", "All day", "Daily", "Whole day", "Gesamt"])
def test_a_total_of_periods_is_left_out(read, total):
    town = read({"Route": "Oak", "Period": ["AM", "PM", total], "Ons": [30, 40, 70]})
    assert trips(town) == {"Oak": (30, 40)}


@pytest.mark.parametrize(
    ("name", "is_doubtful"), [("Citywide", True), ("Total Fitness", True), ("Bothell", False)]
)
def test_a_region_may_have_a_name_like_a_totals(read, name, is_doubtful):
    town = read({"Route": ["Elm", "Oak", name], "Ons": [30, 40, 25]})
    assert trips(town)[name] == (25,)
    assert ("is read as a region, but may be a total" in " ".join(town.warnings)) == is_doubtful
