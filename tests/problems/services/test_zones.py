import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mixbus.problems.services.zones import zone_shapes


@given(st.floats(0.1, 30), st.floats(0.1, 30), st.integers(1, 150))
def test_zones_are_as_square_as_rows_allow(length, width, zones):
    number, along, across = zone_shapes(*map(np.array, (length, width, float(zones))))
    assert number.sum() == zones
    assert along * across == pytest.approx([length * width / zones] * 2)
    best = min(
        max(
            abs(math.log(run / n / (depth * n / zones))) for n in (zones // rows, -(-zones // rows))
        )
        for run, depth in ((length, width), (width, length))
        for rows in range(1, zones + 1)
    )
    assert np.abs(np.log(along / across)).max() == pytest.approx(best, abs=1e-9)
