"""The times of a sheet's periods."""

import pytest
from sample_sheets import long, oak

from mixbus.framework import InputError


@pytest.mark.parametrize(
    ("heading", "hours", "clocks"),
    [
        ("Hour", [7, 8], ["07:00-08:00", "08:00-09:00"]),
        ("Hour ending", [7, 8], ["06:00-07:00", "07:00-08:00"]),
        ("Hour", [11, 12, 1], ["11:00-12:00", "12:00-13:00", "13:00-14:00"]),
    ],
)
def test_an_hour_of_the_day_becomes_its_clock_range(read, heading, hours, clocks):
    town = read(long(f"{heading},Trips", *(f"{hour},{10 + hour}" for hour in hours)))
    assert [period.clock for period in town.periods] == clocks


@pytest.mark.parametrize(
    "text",
    [
        long("Period,Boardings per hour", "AM peak,40", "Midday,30"),
        long("Period,Demand (trips/mi2/h)", "AM peak,40", "Midday,30"),
        long("Period,Start,Trips", "AM peak,07:00,40", "Midday,10:00,30"),
        oak("Trips 7-10am,Trips midday", "40,30"),
    ],
)
def test_times_are_not_assumed_for_rates_or_beside_other_times(read, text):
    with pytest.raises(InputError, match="has no length"):
        read(text, columns={"trips": "Boardings"} if "Boardings" in text else None)


def test_a_wide_sheet_gets_the_usual_times_too(read):
    town = read(oak("PM peak boardings,AM peak boardings", "40,30"))
    assert [(p.name, p.clock) for p in town.periods] == [
        ("AM peak", "06:00-09:00"),
        ("PM peak", "15:00-19:00"),
    ]
    assert town.regions[0].trips == (30, 40)


def test_an_hour_beside_an_end_is_a_question(read):
    with pytest.raises(InputError, match="times of day or lengths"):
        read(long("Hour,End,Trips", "6,9,10", "9,15,20"))
