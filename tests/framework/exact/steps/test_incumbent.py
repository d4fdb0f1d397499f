import math

import pytest
from random_structure import RandomStructure

from mixbus.framework.exact.steps.incumbent import Incumbent


@pytest.mark.parametrize(
    ("options", "cutoff"),
    [
        ({}, 200),
        ({"gap": 0.1}, 180),
        ({"step": 1}, 199.001),
        ({"ceiling": 150}, 150),
        ({"enough": 200}, -math.inf),
    ],
)
def test_the_cutoff_is_the_least_bound_that_leaves_nothing_worth_finding(options, cutoff):
    start = RandomStructure(1, 1).costing(200)
    assert Incumbent(start=start, **options).cutoff == pytest.approx(cutoff)
    assert Incumbent(**options).cutoff == math.inf
