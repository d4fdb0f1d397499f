import pytest
from random_structure import RandomStructure

from mixbus.framework.exact.nodes import INTEGER, Node, Stepper
from mixbus.framework.exact.steps import allocations
from mixbus.framework.exact.steps.solver import Search


@pytest.mark.parametrize(
    ("step", "haggles"), [*((step, 0) for step in range(INTEGER + 1)), (INTEGER, 1)]
)
def test_options_that_do_not_fit_in_memory_still_limit_the_bound(
    method, monkeypatch, step, haggles
):
    monkeypatch.setattr(allocations, "_MOST_MOVES", 1)
    for seed in range(8):
        structure = RandomStructure(seed, 2)
        optimum, search = structure.capped(()), Search(start=structure.costing(1e4))
        stepper, node = Stepper(structure, search, haggles > 0), Node(0, (0, 0), step, haggles)
        assert 0 < stepper.advance_now(node).bound <= optimum + 1e-6
