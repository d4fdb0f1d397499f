import math
import threading

import numpy as np
import pytest
from highspy import HighsModelStatus
from hypothesis import given, settings
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact.steps.highs import Model, Stop
from mixbus.framework.exact.steps.integer_program import IntegerProgram


@settings(max_examples=60)
@given(seeds, st.integers(1, 3), cap_kinds, st.booleans())
def test_the_integer_program_finds_the_optimum(seed, resources, kinds, shares_rows):
    structure = RandomStructure(seed, resources, shares_rows=shares_rows or resources == 3)
    optimum, allocations = structure.capped(kinds), structure.allocations()
    relaxed = allocations.relax(structure.any_duals())
    pruned = allocations.keep(relaxed.reduced_cost <= optimum - relaxed.bound + 1e-6)
    bound, found = IntegerProgram(pruned).solve(optimum + 50, Stop(math.inf, threading.Event()))
    assert [bound, found.cost] == pytest.approx([optimum] * 2)
    costs = structure.solutions(structure.linkings()[0], found.options)[0]
    assert np.isclose(costs, found.cost).any()


def test_a_program_that_is_cut_short_gives_its_bound_and_not_its_best_cost(monkeypatch):
    run, gaps = Model.run, []

    def cut_short(model, *arguments, **options):
        """The solver, as if time had run out at its first solution."""
        highs = run(model, *arguments, **options | {"mip_rel_gap": 10.0})
        highs.getModelStatus = lambda: HighsModelStatus.kTimeLimit
        return highs

    monkeypatch.setattr(Model, "run", cut_short)
    for seed in range(12):
        structure = RandomStructure(seed, 2)
        optimum = structure.capped(())
        bound, found = IntegerProgram(structure.allocations()).solve(
            1e9, Stop(math.inf, threading.Event())
        )
        assert bound <= optimum + 1e-6
        gaps.append(found.cost - optimum)
    assert max(gaps) > 0.01
