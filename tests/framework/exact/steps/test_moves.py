from dataclasses import replace

import numpy as np
import pytest
from random_structure import RandomStructure


@pytest.mark.parametrize("differing", [None, "cost", "use", "outlay"])
def test_an_option_is_dropped_only_if_it_repeats_another_in_every_way(differing):
    moves = RandomStructure(1, 1, is_forced=True).moves()
    columns = {name: np.ones_like(moves.use) for name in ("cost", "use", "outlay")}
    if differing:
        columns[differing] = moves.option
    kept = replace(moves, **columns).without_twins()
    assert np.unique(kept.option).tolist() == ([0, 1, 2, 3, 4, 5] if differing else [0, 2, 4])
