"""A stop with several rows: which are added up, which are totals, and what the user is told."""

import pandas as pd
import pytest

from mixbus.experiments import import_records
from mixbus.framework import InputError

TERMINAL = (47.0, 8.0)
RIDERS = pd.Series([50, 10, 15, 25])  # 100 in all


def stops(heading, shares):
    """The same four stops under each label, with that multiple of the riders."""
    places = {"lat": [47.0, 47.03, 47.031, 47.032], "lon": [8, 8, 8.01, 8.02]}
    parts = [{**places, "ons": RIDERS * times, heading: label} for label, times in shares.items()]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def read(table, **options):
    found = import_records(table, TERMINAL, periods="6-18", **options)
    return found.trips_per_day, " ".join(found.scenario.warnings)


@pytest.mark.parametrize(("heading", "label"), [("Direction", "In+Out"), ("Route", "999")])
def test_a_label_that_sums_the_others_at_each_stop_is_a_total(heading, label):
    trips, warned = read(stops(heading, {"A": 1, "B": 2, label: 3}))
    assert trips == 300 and f"{label!r} under {heading!r} add up the others" in warned


def test_a_label_with_half_the_riders_at_other_stops_counts():
    table = stops("Route", {"A": 1, "B": 2, "C": 3})
    table.loc[table["Route"] == "C", "lon"] += 0.05
    assert read(table)[0] == 600


def test_a_period_is_no_total_for_having_half_the_riders():
    table = stops("Period", {"06:00-09:00": 1, "09:00-15:00": 2, "15:00-18:00": 1})
    assert import_records(table, TERMINAL).trips_per_day == 400


def test_a_total_of_which_most_parts_are_missing_is_a_question():
    table = stops("Fare", {"All Riders": 5, "Student": 1})
    with pytest.raises(InputError, match=r'500 riders.*up to 100.*Riders". That gives 500 trips'):
        read(table)
    assert read(table, where="Fare!=All Riders")[0] == 100


@pytest.mark.parametrize(("total", "is_warned"), [(3, False), (4, True)])
def test_a_total_of_which_some_parts_are_missing_gets_a_warning(total, is_warned):
    trips, warned = read(stops("Fare", {"Total": total, "Adult": 2, "Student": 1}))
    assert (trips, "the other rows add up to 300" in warned) == (300, is_warned)


def test_a_last_row_that_sums_even_the_route_numbers_is_a_total():
    table = stops("Route", {7: 1, 9: 2}).assign(stop=list("abcdefgh"))
    table.loc[len(table)] = {"stop": "Total", "Route": 64, "ons": 300}
    assert import_records(table, TERMINAL).riders_left_out == {"a total": 300}


def test_rows_that_differ_only_in_an_unknown_label_get_a_warning():
    table = stops("YR", {23: 1, 24: 2})
    assert "are added up. To take one, say --where YR=24." in read(table, count_days=1)[1]
    assert "added up" not in read(table, columns={"ignore": "YR"})[1]
    assert "added up" not in read(stops("Direction", {0: 1, 1: 2}))[1]
    assert "added up" not in read(stops("Route", {1: 1}).assign(shelter=list("ynny")))[1]


def test_a_route_counts_on_each_day_that_its_label_takes_in():
    days = {"Daily": 1, "Mon-Sat": 2, "Weekday": 4, "Sunday": 8}
    table = stops("Days", days).assign(route=lambda frame: frame.index // 4)
    assert read(table, where="Days=Weekday")[0] == 700
    assert read(table, where="Days=Sunday")[0] == 900
    assert read(table[table["Days"] != "Sunday"])[0] == 700


def test_columns_that_are_parts_of_the_riders_are_added_up_on_request():
    table = stops("Route", {1: 1}).rename(columns={"ons": "Adult Ons"})
    table["Youth Ons"] = [20, None, 0, 5]
    with pytest.raises(InputError, match=r"boardings\. To add them up[^.]*\. That gives 125 trips"):
        read(table)
    assert read(table, columns=["boardings=Adult Ons", "boardings=Youth Ons"])[0] == 125
