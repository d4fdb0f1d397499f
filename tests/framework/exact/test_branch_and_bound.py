from dataclasses import replace

from random_structure import RandomStructure

from mixbus.framework.exact.branch_and_bound import BranchAndBound
from mixbus.framework.exact.nodes import NodeProcessor
from mixbus.framework.exact.steps.solver import Solver


def test_every_bound_on_the_way_is_true_while_integer_programs_run(monkeypatch):
    def job_alone(processor, node):
        """Only the integer program can find the optimum."""
        processor.duals_at[node.levels] = processor.duals
        optimum = optima[node.levels]
        return lambda: (optimum, replace(structure.costing(optimum), levels=node.levels))

    structure, bounds = RandomStructure(2, 2, levels=2), []
    optima = {
        tuple(row): structure.solutions(row)[0].min() for row in structure.linkings().tolist()
    }
    solver = Solver(start=structure.costing(1e4))
    monkeypatch.setattr(NodeProcessor, "advance", job_alone)
    BranchAndBound(structure, solver, bounds.append)._best_first()
    assert solver.best_cost == max(bounds) == min(optima.values())
