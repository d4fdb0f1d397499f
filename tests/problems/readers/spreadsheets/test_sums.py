"""Totals that only their numbers give away."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from mixbus.problems import load_scenario


@given(st.integers(0, 10**6), st.integers(3, 12), st.integers(2, 5), st.booleans())
def test_an_unnamed_total_goes_wherever_it_stands_and_nothing_else_does(
    seed, regions, periods, has_total
):
    rng = np.random.default_rng(seed)
    counts = rng.integers(20, 900, (regions, periods))
    rows = (
        np.insert(counts, rng.integers(regions + 1), counts.sum(0), axis=0) if has_total else counts
    )
    frame = pd.DataFrame(rows, columns=[f"Trips {10 + t}:00-{11 + t}:00" for t in range(periods)])
    town = load_scenario(frame.assign(region=range(len(rows)), line_haul=1, length=2, width=1))
    assert (town.demand.T * 2).tolist() == counts.tolist()
