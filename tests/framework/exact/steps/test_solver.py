from hypothesis import given, settings
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact.steps.solver import Solver


@given(seeds, st.integers(1, 2), cap_kinds, st.sampled_from([0, 2, 5]))
def test_a_narrow_search_claims_nothing_of_what_it_left_out(method, seed, resources, kinds, width):
    structure = RandomStructure(seed, resources)
    optimum, solver = structure.capped(kinds), Solver(start=structure.costing(1e4))
    outcome = solver.solve_restricted(structure.allocations(), structure.any_duals(), width)
    assert (outcome()[0] if callable(outcome) else outcome) <= optimum + 1e-6


@settings(max_examples=150)
@given(seeds, st.integers(1, 2), cap_kinds, st.booleans())
def test_subgradient_steps_never_drop_the_optimum(seed, resources, kinds, is_assigned):
    structure = RandomStructure(seed, resources, is_assigned=is_assigned)
    optimum = structure.capped(kinds)
    solver = Solver(start=structure.costing(optimum + 0.01))
    assert solver.ascend(structure.allocations(), structure.any_duals())[0] <= optimum + 1e-6
