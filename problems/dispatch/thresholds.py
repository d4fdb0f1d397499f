"""The paper's dispatch: a demand threshold between two fleets (Eqs. 15-17).

At its capacity headway, a fleet's waiting cost does not depend on demand, and its other costs
are proportional to demand. Setting two fleets' costs equal gives all three equations at once:

    threshold / demand = (waiting_2 - waiting_1) / (other_1 - other_2)

Thresholds always use the paper's costs. The scenario's own model then prices the chosen fleet.
"""

from collections.abc import Sequence

import numpy as np

from ...framework.support.arrays import Bools, Floats
from ..fleets.fleets import Fleets, Inapplicable
from ..scenario.scenario import Scenario
from ..services import Cell, Contract, Flexible, Service
from ..services.stochastic import under_paper_model
from .rules import DISPATCH_RULES, DispatchRule, Offer


def why_no_threshold(runs: Sequence[Sequence[str]], scenario: Scenario) -> str | None:
    """Why fleets that run these services have no threshold, as a clause; None if they have one."""
    services = [scenario.service(name) for names in runs for name in names]
    if any(isinstance(service, Contract) for service in services):
        return "choose between the paper's buses, and this operation has a contract"
    if scenario.parameters.demand_sensitivity:
        return "need the paper's fixed demand, and this scenario has a demand_sensitivity"
    if any(map(scenario.timetable, services)):
        return "need the paper's free headways, and this scenario has headways_minutes"
    if any(len(names) > 1 for names in runs):
        return "choose between fleets that each run one service, and this operation shares a fleet"
    if len(runs) > 2:
        return f"choose between two fleets, and this operation has {len(runs)}"
    if len(runs) == 2 and scenario.vehicles:
        return "assume prices that are linear in seats, and this scenario lists vehicles"
    return None


def _waiting_when_full(service: Service, cell: Cell) -> Floats:
    return under_paper_model(service).hourly_costs(cell, service.capacity_headway(cell)).waiting


def _other_when_full(service: Service, cell: Cell) -> Floats:
    costs = under_paper_model(service).hourly_costs(cell, service.capacity_headway(cell))
    return costs.operating + costs.riding + costs.access


def _other_with_short_tours(service: Service, cell: Cell) -> Floats:
    """As Eq. A.9 without the A before its root, with A in square miles.

    A tour's length goes as 1 / sqrt(u), so dividing it by A is the same as multiplying u by A².
    """
    assert isinstance(service, Flexible)
    square_miles = cell.zone_area / cell.units_per_mile**2
    per_stop = service.passengers_per_stop * square_miles**2
    return _other_when_full(service.model_copy(update={"passengers_per_stop": per_stop}), cell)


@DISPATCH_RULES.register("printed")
class Printed(DispatchRule):
    """The paper's demand thresholds, with that of MFF as Appendix A.2 prints it."""

    _short_tours = False

    def check_fleets(self, fleets: Fleets) -> None:
        if reason := why_no_threshold(fleets.runs, fleets.scenario):
            raise Inapplicable(f"Thresholds {reason}. Use the dispatch rule 'cheapest' or 'joint'.")
        super().check_fleets(fleets)

    def choose(self, offers: Sequence[Offer]) -> Bools:
        swapped = offers[0].service.door_to_door and not offers[1].service.door_to_door
        busy, quiet = offers[::-1] if swapped else offers
        both_flexible = {type(under_paper_model(offer.service)) for offer in offers} == {Flexible}
        other = _other_with_short_tours if both_flexible and self._short_tours else _other_when_full
        numerator = quiet.lookup(_waiting_when_full) - busy.lookup(_waiting_when_full)
        # The factor settles a zero denominator as Eq. 15 does, rather than by rounding noise.
        denominator = busy.lookup(other) * (1 - 1e-13) - quiet.lookup(other)
        with np.errstate(divide="ignore", invalid="ignore"):
            exceeded = numerator / denominator < 1 - 1e-9
        return exceeded if swapped else ~exceeded


@DISPATCH_RULES.register("paper")
class Paper(Printed):
    """The paper's demand thresholds, in the form that gives its published results."""

    _short_tours = True
