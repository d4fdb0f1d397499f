from dataclasses import replace

import numpy as np
import pytest
from random_structure import RandomStructure


@pytest.mark.parametrize("differing", [None, "cost", "spending", "use"])
def test_an_option_is_a_duplicate_only_if_nothing_tells_it_apart(differing):
    allocations = RandomStructure(1, 1, is_assigned=True).allocations()
    columns = {name: np.ones_like(allocations.use) for name in ("cost", "spending", "use")}
    if differing:
        columns[differing] = allocations.option
    columns["spending"] = columns["spending"][np.newaxis]
    kept = replace(allocations, **columns).without_duplicates()
    assert np.unique(kept.option).tolist() == ([0, 1, 2, 3, 4, 5] if differing else [0, 2, 4])
