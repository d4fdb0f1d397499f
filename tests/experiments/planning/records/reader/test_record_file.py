"""Files of stops, and the rows in them that are no riders."""

import numpy as np
import pandas as pd
import pytest
from sample_records import HOME, TERMINAL, degrees, shapes
from spreadsheets import FORMATS, save_as

from mixbus.experiments import import_records
from mixbus.framework import InputError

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
    with pytest.raises(InputError, match=r"mix kinds of day.* --where DAY_TYPE=Weekday"):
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


def test_hidden_rows_are_left_out(tmp_path):
    rows = [["lat", "lon", "ons"], [*HOME, 5], [*HOME, 70]]
    found = import_records(save_as("xlsx", tmp_path, {"Data": rows}, hidden_rows=[2]), TERMINAL)
    assert (found.trips_per_day, found.left_out) == (5, {"hidden": 1})


def test_a_period_that_the_user_names_is_not_taken_for_a_total():
    stops = pd.DataFrame({"lat": 47.03, "lon": 8, "period": ["AM", "Combined"], "ons": [4, 4]})
    assert import_records(stops, TERMINAL).trips_per_day == 4
    assert import_records(stops, TERMINAL, periods="AM=6-9,Combined=9-18").trips_per_day == 8
