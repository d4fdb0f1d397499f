import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact.steps import knapsack
from mixbus.framework.exact.steps.decomposition import CopyMultipliers, Decomposition


@settings(max_examples=150)
@given(seeds, st.integers(1, 3), cap_kinds, st.sampled_from([2.0, 10.0, 500.0]))
def test_it_never_bounds_above_the_optimum_whatever_the_multipliers(
    monkeypatch, seed, resources, kinds, threshold
):
    monkeypatch.setattr(knapsack, "_SMALL", 0)
    structure = RandomStructure(seed, resources, shares_rows=resources == 3)
    optimum, allocations = structure.capped(kinds), structure.allocations()
    relaxed = allocations.relax(structure.any_duals())
    peaks = Decomposition(allocations, relaxed, threshold)
    assert -1e-9 <= peaks.solve(math.inf, None)[0] <= optimum - relaxed.bound + 1e-9
    for size in (0.3, 3):
        multipliers = structure.rng.normal(
            0, size, (allocations.option_rows.max() + 1, structure.periods)
        )
        rise, _ = peaks.solve(math.inf, multipliers - multipliers.mean(axis=1, keepdims=True))
        assert rise <= optimum - relaxed.bound + 1e-9


@settings(max_examples=100)
@given(seeds, st.integers(1, 3), st.booleans())
def test_it_is_exact_with_one_option_a_block(seed, resources, has_cap):
    structure = RandomStructure(seed, resources, periods=3 if resources < 3 else 2)
    options = np.searchsorted(structure.option_block, range(structure.blocks))
    cost, _, _, peak, *_ = structure.solutions(structure.linkings()[0], options)
    structure.caps = structure.caps._replace(
        peak=max(np.quantile(peak, 0.1, method="lower"), 1) if has_cap else math.inf
    )
    allocations = structure.allocations(options)
    relaxed = allocations.relax(structure.any_duals())
    rise, picks = Decomposition(allocations, relaxed, 500).solve(math.inf, None)
    assert [relaxed.bound + rise, allocations.selection(picks).cost] == pytest.approx(
        [cost[peak <= structure.caps.peak].min()] * 2
    )


def test_copy_multipliers_sum_to_zero_over_the_periods():
    """Otherwise they would change a solution's cost, and the bound would be false."""
    multipliers = CopyMultipliers(np.zeros((3, 2)))
    assert multipliers.step(0.0, np.array([[0, 1]]), 5.0)
    assert multipliers.values.any() and multipliers.values.sum(axis=1) == pytest.approx(0)
    assert not multipliers.step(1.0, np.array([[2, 2]]), 5.0)
