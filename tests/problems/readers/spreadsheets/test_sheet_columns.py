"""The units of a sheet's columns."""

import pytest
from sample_sheets import PLACE, TWO, long, trips, wide


@pytest.mark.parametrize(
    ("text", "units", "length"),
    [
        (wide(title=",km,km,km,,"), "metric", 3),
        (wide(title=",Size (km),,,Riders,"), "metric", 3),
        (wide(title="All distances in kilometres\n"), "metric", 3),
        (wide(more="Note: distances are in metres."), "metric", 0.003),
        (wide(title="Routes within 10 km of Ft Collins"), "us", 3),
        (f"{PLACE},{TWO}\nOak,2 km,3 km,2km,100,200", "metric", 3),
    ],
)
def test_units_are_found_wherever_they_are_stated(read, text, units, length):
    scenario = read(text)
    assert (scenario.units, scenario.regions[0].length) == (units, pytest.approx(length))


def test_a_density_is_converted_by_the_square_of_its_unit(read):
    text = "Route,Line haul (mi),Length (mi),Width (mi),Hours,Demand (trips/km2/h)\nOak,2,3,2,4,10"
    assert trips(read(text)) == pytest.approx(10 * 4 * 6 * 1.609344**2)


@pytest.mark.parametrize(("unit", "mph"), [("kph", 20 / 1.609344), ("mph", 20)])
def test_a_speed_is_converted_from_its_unit(read, unit, mph):
    text = f"Route,Line haul (mi),Length (mi),Width (mi),Trips (4 h),Speed ({unit})\nOak,2,3,2,9,20"
    assert read(text, {"units": "us"}).regions[0].speed["flexible"] == pytest.approx([mph])


def test_a_rarer_heading_is_only_a_last_resort(read):
    town = read("Line," + long("Band,Hours,Trips", "A,3,40").replace("\nOak", "\nRed,Oak"))
    assert (town.regions[0].name, town.periods[0].name) == ("Oak", "3 h")
    town = read(long("Band,Trips", "A,40"), periods="06:00-20:00")
    assert town.periods[0].name == "06:00-20:00"
