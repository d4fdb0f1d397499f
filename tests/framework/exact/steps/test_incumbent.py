import math

import pytest
from random_structure import RandomStructure

from mixbus.framework.exact.steps.incumbent import Incumbent


@pytest.mark.parametrize(
    ("options", "cutoff"),
    [
        ({}, 200),
        ({"step": 1}, 199.001),
        ({"enough": 200}, -math.inf),
    ],
)
def test_the_cutoff_is_the_least_bound_that_leaves_nothing_worth_finding(options, cutoff):
    start = RandomStructure(1, 1).costing(200)
    assert Incumbent(start=start, **options).cutoff == pytest.approx(cutoff)
    assert Incumbent(**options).cutoff == math.inf


def test_a_gap_or_a_ceiling_lowers_the_cutoff():
    incumbent = Incumbent(start=RandomStructure(1, 1).costing(200))
    incumbent.gap = 0.1
    assert incumbent.cutoff == pytest.approx(180)
    incumbent.ceiling = 150
    assert incumbent.cutoff == 150


@pytest.mark.parametrize(("offered", "kept"), [(90, 90), (105, 100), (120, 100)])
def test_a_margin_never_lets_a_worse_solution_replace_the_best(offered, kept):
    structure = RandomStructure(0, 2)
    incumbent = Incumbent(start=structure.costing(100))
    with incumbent.raised_by(10):
        incumbent.offer(structure.costing(offered), structure.caps)
        assert incumbent.best_cost == min(offered, 110)
    assert incumbent.best_cost == kept
