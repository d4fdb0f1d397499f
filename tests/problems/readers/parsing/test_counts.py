"""Words of a heading that scale its counts."""

import pytest
from sample_sheets import long, trips


@pytest.mark.parametrize(
    ("scale", "factor"), [("millions", 1e6), ("thousands", 1e3), ("hundreds", 100), ("x10", 10)]
)
def test_a_confirmed_scale_multiplies_the_counts(read, scale, factor):
    text = long(f"Period,Hours,Trips ({scale})", "AM,3,0.002")
    assert trips(read(text, columns={"trips": "Trips"})) == pytest.approx(0.002 * factor)
