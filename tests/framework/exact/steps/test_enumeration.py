import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact.steps import enumeration
from mixbus.framework.exact.steps.enumeration import best_by_enumeration


@settings(max_examples=60)
@given(seeds, st.integers(1, 2), cap_kinds, st.sampled_from([1e-6, 500]))
def test_it_finds_the_optimum_once_dominated_solutions_are_dropped(
    monkeypatch, seed, resources, kinds, margin
):
    for name, value in {"_FIRST_BATCH": 1, "_FEW_PARTIALS": 0, "_FEW_PER_COMBINATION": 0}.items():
        monkeypatch.setattr(enumeration, name, value)
    structure = RandomStructure(seed, resources)
    optimum, allocations = structure.capped(kinds), structure.allocations()
    relaxed = allocations.relax(structure.any_duals())
    threshold = optimum + margin - relaxed.bound
    picks, is_complete = best_by_enumeration(allocations, relaxed, threshold, 10**9, math.inf)
    assert is_complete and allocations.selection(picks).cost == pytest.approx(optimum)


def test_it_says_when_it_gave_up():
    structure = RandomStructure(1, 2)
    allocations = structure.allocations()
    assert not best_by_enumeration(
        allocations, allocations.relax(structure.any_duals()), 500, 3, math.inf
    )[1]
