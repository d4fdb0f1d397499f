"""A plan's cells, back with the formulas that costed them."""

from typing import NamedTuple

import numpy as np

from ..costs.demand import FEWEST_RIDERS
from ..costs.service_costs import service_costs
from ..fleets.vehicles import key_of
from ..services import Cell, Service
from ..services.cell import with_demand
from .plan import CellPlan, Plan


class ServedCell(NamedTuple):
    """A cell that has a service."""

    planned: CellPlan
    service: Service
    """With the region's choices, and as the scenario's model prices it."""
    cell: Cell
    """With the riders that the plan attracts."""
    place: tuple[int, int]
    """Its period and region."""


def served_cells(plan: Plan) -> list[ServedCell]:
    """Those that have a service, in the plan's order."""
    scenario, found = plan.scenario, []
    tables = {name: service_costs(scenario, name).table for name in plan.services}
    costings = {
        (zones.region, zones.service): variant
        for zones in plan.zones
        for variant in tables[zones.service].variants
        if variant.chosen == zones.choices
    }
    for index, planned in enumerate(plan.cells):
        if planned.service:
            region, period = divmod(index, len(scenario.periods))
            costing = costings[planned.region, planned.service]
            vehicle = list(map(key_of, costing.vehicles)).index(
                (planned.seats or 0, planned.vehicle)
            )
            cell = costing.cell(*map(np.array, (period, region, vehicle, planned.zones or 1)))
            share = max(planned.trips / (planned.trips + planned.lost_trips), FEWEST_RIDERS)
            cell = with_demand(cell, cell.demand * share)
            found.append(ServedCell(planned, costing.service, cell, (period, region)))
    return found
