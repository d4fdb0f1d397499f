"""Records are generated from known rectangles, and must give them back."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_records import TERMINAL, degrees, district, shapes

from mixbus.experiments import import_records


@settings(max_examples=15)
@given(
    st.integers(0, 10**6),
    st.integers(1, 4),
    st.booleans(),
    st.sampled_from([TERMINAL, (-33.9, 151.2), (60.0, 179.99)]),
)
def test_rectangles_come_back_despite_strays(seed, count, is_told, terminal):
    rng = np.random.default_rng(seed)
    widths = rng.uniform(0.5, 2, count)
    true = np.c_[rng.uniform(3, 5, count), widths * rng.uniform(1, 2.2, count), widths]
    trips = 500 + 300 * np.arange(count)
    bearings = rng.uniform(0, 6.3) + np.arange(count) * 2 * np.pi / count
    parts = [district(rng, trips[k], bearings[k], *true[k], terminal) for k in range(count)]
    strays = [
        district(rng, 1, rng.uniform(0, 6.3), rng.uniform(14, 40), 1, 1, terminal)
        for _ in range(3 * count)
    ]
    found = import_records(pd.concat(parts + strays), terminal, regions=count if is_told else None)
    totals = np.array([sum(region.trips) for region in found.scenario.regions])
    assert np.sort(totals) == pytest.approx(trips, abs=3 * count)
    assert shapes(found)[totals.argsort()] == pytest.approx(true, rel=0.09)
    assert totals.sum() == found.trips_per_day == trips.sum() + 3 * count


def test_clustering_is_seeded_and_ignores_the_order_of_rows():
    records = district(np.random.default_rng(1), 3000, 0, 1, 6, 2)
    one, other = (import_records(rows, TERMINAL, regions=3) for rows in (records, records[::-1]))
    assert shapes(one) == pytest.approx(shapes(other), abs=1e-3)
    assert shapes(one)[:, 1:] == pytest.approx(2, rel=0.12)


def test_boardings_at_the_terminal_follow_the_alightings_of_their_own_period():
    places = [TERMINAL, degrees(0, 3), degrees(3, 0)]
    stops = pd.DataFrame(places * 2, columns=["lat", "lon"]).assign(
        period=["AM"] * 3 + ["PM"] * 3, ons=[40, 0, 0, 40, 0, 0], offs=[0, 30, 10, 0, 10, 30]
    )
    regions = import_records(stops, TERMINAL, regions=2).scenario.regions
    assert {r.name: r.trips for r in regions} == {"North": (30, 10), "East": (10, 30)}
