import pytest
from random_structure import RandomStructure

from mixbus.framework.exact.nodes import INTEGER, LINEAR, Node, NodeProcessor
from mixbus.framework.exact.steps import subproblem
from mixbus.framework.exact.steps.solver import Solver


@pytest.mark.parametrize("is_assigned", [False, True])  # if assigned, HiGHS is asked at once
@pytest.mark.parametrize(
    ("step", "updates"), [*((step, 0) for step in range(INTEGER + 1)), (LINEAR, 1), (INTEGER, 1)]
)
def test_options_that_do_not_fit_in_memory_still_limit_the_bound(
    method, monkeypatch, step, updates, is_assigned
):
    monkeypatch.setattr(subproblem, "_MOST_ALLOCATIONS", 1)
    for seed in range(8):
        structure = RandomStructure(seed, 2, is_assigned=is_assigned)
        optimum, solver = structure.capped(()), Solver(start=structure.costing(1e4))
        processor, node = (
            NodeProcessor(structure, solver),
            Node(0, tuple(structure.linkings()[0]), step, updates),
        )
        assert 0 < processor.advance_now(node).bound <= optimum + 1e-6
