import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact.caps import Caps
from mixbus.framework.exact.steps import knapsack
from mixbus.framework.exact.steps.decomposition import Peaks, Tolls


@settings(max_examples=150)
@given(seeds, st.integers(1, 3), cap_kinds, st.sampled_from([2.0, 10.0, 500.0]))
def test_tables_never_bound_above_the_optimum_whatever_the_tolls(
    monkeypatch, seed, resources, kinds, reach
):
    monkeypatch.setattr(knapsack, "_SMALL", 0)
    structure = RandomStructure(seed, resources, shares_rows=resources == 3)
    optimum, moves = structure.capped(kinds), structure.moves()
    relaxed = moves.relax(structure.any_duals())
    peaks = Peaks(moves, relaxed, reach)
    assert -1e-9 <= peaks.solve(math.inf)[0] <= optimum - relaxed.bound + 1e-9
    for size in (0.3, 3):
        tolls = structure.rng.normal(0, size, (moves.option_rows.max() + 1, structure.periods))
        rise, _ = peaks.solve(math.inf, tolls - tolls.mean(axis=1, keepdims=True))
        assert rise <= optimum - relaxed.bound + 1e-9


@settings(max_examples=100)
@given(seeds, st.integers(1, 3), st.booleans())
def test_tables_are_exact_with_one_option_a_block(seed, resources, has_cap):
    structure = RandomStructure(seed, resources, periods=3 if resources < 3 else 2)
    options = np.searchsorted(structure.option_block, range(structure.blocks))
    cost, _, peak = structure.solutions([0] * resources, options)
    structure.caps = Caps(
        peak=max(np.quantile(peak, 0.1, method="lower"), 1) if has_cap else math.inf
    )
    moves = structure.moves(options)
    relaxed = moves.relax(structure.any_duals())
    rise, picks = Peaks(moves, relaxed, 500).solve(math.inf)
    assert [relaxed.bound + rise, moves.selection(picks).cost] == pytest.approx(
        [cost[peak <= structure.caps.peak].min()] * 2
    )


def test_tolls_sum_to_zero_over_the_periods():
    """Otherwise they would change a solution's cost, and the bound would be false."""
    tolls = Tolls(np.zeros((3, 2)))
    assert tolls.step(0.0, np.array([[0, 1]]), 5.0)
    assert tolls.values.any() and tolls.values.sum(axis=1) == pytest.approx(0)
    assert not tolls.step(1.0, np.array([[2, 2]]), 5.0)
