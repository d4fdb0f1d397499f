"""A town with fewer bus sizes, for questions that a rough answer will settle."""

import math

import numpy as np

from ...problems import OPERATIONS, Scenario
from ...problems.costs.service_costs import service_costs
from .ranking import Ranking

_SMALL_TOWN = 5_000  # entries in the cost tables
_SIZES_KEPT = 6  # where the scenario allows more than twice as many


def with_few_sizes(found: Ranking) -> Scenario:
    """The scenario with a few well-spaced bus sizes, and those that the plans use now.

    Those suffice because cost is flat near the best size. A small town keeps all its sizes, and
    so does one that lists vehicles.
    """
    scenario, sizes = found.best.scenario, {}
    tables = {name: service_costs(scenario, name).table for name in found.services}
    if scenario.vehicles or sum(math.prod(table.shape) for table in tables.values()) <= _SMALL_TOWN:
        return scenario
    for name, table in tables.items():
        allowed = np.array([vehicle.seats for vehicle in table.costing.vehicles])
        if len(allowed) > 2 * _SIZES_KEPT:
            spaced = np.geomspace(max(allowed[0], allowed[-1] / 10), allowed[-1], _SIZES_KEPT)
            nearest = allowed[np.abs(allowed - spaced[:, np.newaxis]).argmin(axis=1)]
            # The other plans' proofs may have been stopped by the clock, at any sizes.
            plans = [
                found.best,
                *(p for p in found.plans if len(OPERATIONS[p.operation].fleets) == 1),
            ]
            used = [f.seats for plan in plans for f in plan.fleets if name in f.services]
            sizes[f"{name}.bus_sizes"] = [*nearest.tolist(), *used]
    return scenario.override(sizes) if sizes else scenario
