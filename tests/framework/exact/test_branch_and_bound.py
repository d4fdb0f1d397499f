from dataclasses import replace

from random_structure import RandomStructure

from mixbus.framework.exact.branch_and_bound import LinkingSearch
from mixbus.framework.exact.nodes import Stepper
from mixbus.framework.exact.steps.solver import Search


def test_every_bound_on_the_way_is_true_while_integer_programs_run(monkeypatch):
    def job_alone(stepper, node):
        """Only the integer program can find the optimum."""
        stepper.tuned[node.levels] = stepper.duals
        optimum = optima[node.levels]
        return lambda: (optimum, replace(structure.costing(optimum), levels=node.levels))

    structure, bounds = RandomStructure(1, 2, levels=2), []
    optima = {
        tuple(row): structure.solutions(row)[0].min() for row in structure.linkings().tolist()
    }
    search = Search(start=structure.costing(1e4))
    monkeypatch.setattr(Stepper, "advance", job_alone)
    LinkingSearch(structure, search, bounds.append)._best_first()
    assert search.best_cost == max(bounds) == min(optima.values())
