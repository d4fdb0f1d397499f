"""Demand that responds to the fare and to the service. This model is ours, and not the paper's.

With Q0 the scenario's trips, and g the value of a rider's time, the trips that are made are

    Q = Q0 max(0, 1 - k (fare + g - G0))

Those that are not made count by the rule of a half, as (Q0 - Q) (G0 + (1 - Q / Q0) / 2k).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Floats
from ..services import Cell, Service
from ..services.base import HourlyCosts
from ..services.cell import with_demand
from ..services.numerical import falling_root

Formula = Callable[[Cell], Floats]

FEWEST_RIDERS = 1e-9
"""A share of the trips. It stands in for none, since a service's formulas divide by the demand."""
_TOLERANCE = 1e-13  # on the share of the trips that are made
_MOST_DOUBLINGS = 20


class DemandCurve(NamedTuple):
    """The fare, k and G0."""

    fare: float
    sensitivity: float
    usual_trip_cost: float

    def share_at(self, time_value: Floats | float) -> Floats:
        """Q / Q0, if a rider's time on the trip is worth this much."""
        return np.maximum(self.line_at(time_value), 0)

    def line_at(self, time_value: Floats | float) -> Floats:
        """The same, going on below zero."""
        return 1 - self.sensitivity * (self.fare + np.asarray(time_value) - self.usual_trip_cost)

    def lost_cost(self, share: Floats | float) -> Floats:
        """What the trips that are not made cost riders, for each of the scenario's trips."""
        if not self.sensitivity:
            return np.zeros(())
        lost = 1 - np.asarray(share)
        return lost * (self.usual_trip_cost + lost / (2 * self.sensitivity))


def time_value(costs: HourlyCosts, cell: Cell) -> Floats:
    """g: all that riders bear, for each trip."""
    return (costs.riding + costs.waiting + costs.access) / cell.trips


def equilibrium_share(
    curve: DemandCurve, service: Service, cell: Cell, headway_of: Formula, load_of: Formula
) -> Floats:
    """The share of the trips whose own times attract just that many.

    More riders lengthen tours and queues, and so attract fewer. Where the buses fill up first, it
    is the share that fills them. `load_of` gives a cell's riders over its places.
    """
    latest = cell

    def with_share(share: Floats) -> Cell:
        nonlocal latest  # Each trial reuses what the last one worked out about the zones.
        latest = with_demand(latest, cell.demand * share)
        return latest

    def spare_places(share: Floats) -> Floats:
        return 1 - load_of(with_share(share))

    def more_attracted(root: Floats) -> Floats:
        """It takes the share's square root, in which a tour's length is nearly a straight line."""
        trial = with_share(root**2)
        costs = service.hourly_costs(trial, headway_of(trial))
        return curve.line_at(time_value(costs, trial)) - root**2

    fewest = np.array(FEWEST_RIDERS)
    when_empty = fewest, spare_places(fewest)
    low = high = np.sqrt(fewest), more_attracted(np.sqrt(fewest))
    wanted = fewest + np.maximum(low[1], 0)
    for _ in range(_MOST_DOUBLINGS):  # Only a plug-in's times can fall as riders are added.
        most = falling_root(spare_places, when_empty, (wanted, spare_places(wanted)), _TOLERANCE)
        high = np.sqrt(most), more_attracted(np.sqrt(most))
        if not (is_too_low := (high[1] > _TOLERANCE) & (most == wanted)).any():
            break
        wanted = np.where(is_too_low, 2 * wanted, wanted)
    share = falling_root(more_attracted, low, high, _TOLERANCE) ** 2
    return np.where(share > 2 * FEWEST_RIDERS, share, 0)
