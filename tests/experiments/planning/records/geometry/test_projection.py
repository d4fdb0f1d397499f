"""Distances from the terminal."""

import pytest
from sample_records import MONDAY, TERMINAL, degrees, trips_at

from mixbus.experiments import import_records


@pytest.mark.parametrize("radius", [500, "500m", "0.5km", "0.31mi", "1640 ft"])
def test_a_radius_is_read_in_its_unit(radius):
    inside, outside = degrees(0.3, 0)[1], degrees(0.32, 0)[1]
    records = trips_at(MONDAY, MONDAY).assign(destination_lon=[inside, outside])
    found = import_records(records, TERMINAL, radius=radius)
    assert (found.rows_used, found.left_out) == (1, {"not at the terminal": 1})
