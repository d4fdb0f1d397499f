import math

from hypothesis import given
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact.screen import Screen
from mixbus.framework.exact.steps.incumbent import Incumbent


@given(seeds, cap_kinds, st.booleans(), st.sampled_from([-1, math.inf]))
def test_no_bound_is_above_its_optimum_even_without_time(seed, kinds, is_assigned, seconds):
    structure = RandomStructure(seed, 2, levels=2, is_assigned=is_assigned)
    structure.capped(kinds)
    screen = Screen(structure, Incumbent(seconds))
    bounds = screen.bounds(structure.linkings(), structure.any_duals())
    for levels, bound in zip(structure.linkings(), bounds, strict=True):
        assert -math.inf < bound <= structure.optimum(levels) + 1e-6
