"""Which rows are sums of others."""

import numpy as np
import pytest

from mixbus.experiments.planning.records.reader.totals import is_sum_at_each_stop, sums_of_others


def is_total(totals, others):
    """Each stop has a marked row and one other."""
    stops = len(totals)
    places = np.tile(np.arange(stops), (2, 2)).T.astype(float)
    marked = np.arange(2 * stops) < stops
    return is_sum_at_each_stop(marked, places, np.array([*totals, *others], float))


def test_a_total_may_be_off_by_its_rounding_but_must_hold_stop_by_stop():
    assert is_total([100, 200, 300], [101, 199, 302])
    assert not is_total([100, 200, 300], [130, 200, 300])
    assert not is_total([100, 200, 300], [300, 200, 100])


def test_equal_riders_at_two_stops_may_be_chance():
    assert not is_total([100, 200], [100, 200])


@pytest.mark.parametrize(("riders", "is_sum"), [(30, True), (45, False)])
def test_a_row_at_a_place_of_its_own_is_a_total_only_if_it_sums_its_region(riders, is_sum):
    marked, regions = np.array([True, False, False, False]), np.array([0, 0, 0, 1])
    places = np.arange(1.0, 9).reshape(4, 2)
    found = sums_of_others(marked, ~marked, places, regions, np.array([riders, 10.0, 20, 70]))
    assert found.tolist() == [is_sum, False, False, False]
