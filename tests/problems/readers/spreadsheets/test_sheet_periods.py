"""The times of a sheet's periods."""

import pytest
from sample_sheets import long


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
