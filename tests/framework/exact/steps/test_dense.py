import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact.steps import dense


@settings(max_examples=100)
@given(seeds, st.integers(1, 2), cap_kinds, st.sampled_from([1e-6, 5, 500]))
def test_it_gives_the_optimum_under_any_ceiling_above_it(monkeypatch, seed, resources, kinds, room):
    monkeypatch.setattr(dense, "_BUSIEST", 2)
    structure = RandomStructure(seed, resources, periods=5, is_assigned=True)
    optimum, allocations = structure.capped(kinds), structure.allocations()
    choices = dense.DenseRelaxation(allocations).best_under(
        optimum + room, structure.any_duals(), 10**6
    )
    assert allocations.selection(allocations.sets_of(choices)).cost == pytest.approx(optimum)
