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
