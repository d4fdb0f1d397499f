"""Coordinates, however an export writes them."""

import pandas as pd
import pytest
from sample_records import shapes

from mixbus.experiments import import_records


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("33°52\u203212″S", "70°30'W"),
        ("S 33.87", "W70.5"),
        ("-33,87", "−70,5"),
        ("-33° 52.2'", "70.5 w"),
    ],
)
def test_coordinates_are_read_in_any_notation(lat, lon):
    stops = pd.DataFrame({"lat": ["-33.9", lat], "lon": ["-70.5", lon], "ons": 5})
    line_haul = shapes(import_records(stops, (-33.9, -70.5)))[0, 0]
    assert line_haul == pytest.approx(0.03 * 69.09 - 0.125, abs=0.01)
