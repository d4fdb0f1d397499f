"""A town with fewer bus sizes, for questions that a rough answer will settle."""

import math

import numpy as np

from ...problems import Scenario
from ...problems.costs.tables import cost_table
from .ranking import Ranking

_SMALL_TOWN = 5_000  # entries in the cost tables
_LADDER = 6  # bus sizes, where the scenario allows more than twice as many


def with_few_sizes(found: Ranking) -> Scenario:
    """Cost is flat near the best size, so a ladder of sizes and those now in use will do.

    A small town is quick enough to keep all its sizes, and is returned as it is.
    """
    scenario, sizes = found.best.scenario, {}
    tables = {name: cost_table(scenario, name) for name in found.services}
    if sum(math.prod(table.shape) for table in tables.values()) <= _SMALL_TOWN:
        return scenario
    for name, table in tables.items():
        allowed = table.costing.sizes
        if len(allowed) > 2 * _LADDER:
            rungs = np.geomspace(max(allowed[0], allowed[-1] / 10), allowed[-1], _LADDER)
            nearest = allowed[np.abs(allowed - rungs[:, np.newaxis]).argmin(axis=1)]
            used = [
                fleet.seats
                for plan in found.plans
                for fleet in plan.fleets
                if fleet.service == name
            ]
            sizes[f"{name}.bus_sizes"] = [*nearest.tolist(), *used]
    return scenario.override(sizes) if sizes else scenario
