"""Door-to-door tours with few doors in zones of a real shape, and their uneven departures.

A tour passes a zone's centre and k doors, whose bounding box has the mean perimeter P. In an area A
it tends to sqrt(c A k), and the two are joined as (P^3 + (c A (k - 1)^3 / (k^2 + k_0))^1.5)^(1/3).
The layover and the spread below were read from simulated tours and cells, and not fitted.
"""

from typing import NamedTuple, cast

import numpy as np

from ....framework.support.arrays import Bools, Floats
from ..base import with_formulas
from ..cell import Cell
from ..flexible import FEW_STOPS, Flexible
from ..queues import boarding_queues
from .fitted import FIT, Fit
from .full_buses import FullBuses, full_bus_wait

_LAYOVER = 0.4  # standard deviations of a tour, in a large fleet
_SPREAD = 0.4  # a tour's standard deviation, over its zone's length plus width
_BUNCHING = (
    "A few buses share long, busy tours all period, so they may bunch. The cost there is often "
    "underpriced by a few percent, and at times by over 10%: `mixbus simulate` measures it."
)


def tour_length(doors: Floats, half_perimeter: Floats, area: Floats, fit: Fit = FIT) -> Floats:
    """The mean closed rectilinear tour through a zone's centre and one door or more.

    Up to two doors it is the perimeter of their bounding box. With many, it grows as their root.
    """
    box = 4 * half_perimeter * (0.5 - (1 - np.exp2(-doors - 1)) / (doors + 1))
    inner = (doors - 1) ** 2 * (doors - 1) / (doors * doors + fit.few_doors)
    winding = fit.per_door * area * inner
    return np.cbrt(box * box * box + winding * np.sqrt(winding))


class Tours(NamedTuple):
    """A zone's tours at some headway. Times are in hours."""

    mean: Floats
    """The mean over all departures, including empty ones, which drive no tour."""
    spread: Floats
    layover_share: Floats
    """0 for a lone bus, which does best to leave as soon as it is back; 1 in a large fleet."""


class RealTours(FullBuses, Flexible):
    """Replaces the paper's tour formula, and with it `tour_constant`.

    Only the tour is replaced, so whatever a subclass of `Flexible` adds to its times is kept.
    """

    def riding_time(self, cell: Cell, headway: Floats) -> Floats:
        as_ridden = with_formulas(self, _tour_hours=self._tour_ridden)
        return super(RealTours, cast("RealTours", as_ridden)).riding_time(cell, headway)

    def waiting_time(self, cell: Cell, headway: Floats, fit: Fit = FIT) -> Floats:
        """Random arrivals wait (1 + c²) half-headways, where c is the headways' relative spread."""
        tours = self._tours(cell, headway)
        round_trip = self.express_time(cell) + tours.mean
        drift = (tours.spread / headway) ** fit.drift_power / (
            1 + fit.settling * round_trip / cell.hours
        )
        uneven = np.exp(-fit.damping * tours.layover_share) / (
            fit.sharing * cell.zones + fit.steadiness / drift
        )
        on_time = super(FullBuses, self).waiting_time(cell, headway)
        return on_time * (1 + uneven) + full_bus_wait(self, cell, headway, fit.filling * uneven)

    def cautions(self, cell: Cell, headway: Floats) -> dict[str, Bools]:
        inherited = super().cautions(cell, headway)
        return {
            sentence: cells for sentence, cells in inherited.items() if sentence != FEW_STOPS
        } | {
            "Headways outlast the period, so tours are overpriced.": headway > cell.hours,
            _BUNCHING: self._may_bunch(cell, headway),
        }

    def headway_for(self, cell: Cell, buses: Floats) -> Floats:
        """The secant method, on log scales, where the number of buses is nearly a straight line."""
        headway = Flexible.headway_for(self, cell, buses)
        excess, slope = np.log(self.buses(cell, headway) / buses), 0.75
        for _ in range(100):
            step = excess / slope
            headway = headway * np.exp(step)
            if not (np.abs(step) > 1e-11).any():
                break
            before, excess = excess, np.log(self.buses(cell, headway) / buses)
            slope = np.clip((before - excess) / np.where(step == 0, 1, step), 0.2, 1.2)
        return headway

    def _tour_hours(self, cell: Cell, headway: Floats) -> Floats:
        """The mean tour, plus a layover that keeps buses from bunching."""
        tours = self._tours(cell, headway)
        return tours.mean + _LAYOVER * tours.layover_share * tours.spread

    def _tour_ridden(self, cell: Cell, headway: Floats) -> Floats:
        """The average rider's tour. Most are on the fuller buses, whose tours are the longer."""
        others = cell.trips / cell.zones * headway - _binomial_chance(self, cell, headway)
        return self._tour_time(cell, others)

    def _may_bunch(self, cell: Cell, headway: Floats) -> Bools:
        """A late bus finds more riders, drives a longer tour and grows later, round after round.

        The limits mark where simulated cells showed that; benchmarks/bunching.py tests them.
        """
        riders = cell.trips / cell.zones * headway
        buses = np.rint(self.buses(cell, headway))
        rounds = cell.hours / (self.express_time(cell) + self._tours(cell, headway).mean)
        return (buses >= 2) & (buses <= 15) & (riders >= 8) & (rounds >= 8 * cell.zones)

    def _tours(self, cell: Cell, headway: Floats) -> Tours:
        riders = cell.trips / cell.zones * headway
        chance = _binomial_chance(self, cell, headway)
        in_use = -np.expm1(riders * np.log1p(-chance) / chance)
        mean = in_use * self._tour_time(cell, np.maximum(riders / in_use - 1, 0))
        spread = _SPREAD * cell.zone_half_perimeter / cell.speed * np.sqrt(in_use)
        buses = cell.zones * (self.express_time(cell) + mean) / headway
        return Tours(mean, spread, (buses - 1) / (buses + 3))

    def _tour_time(self, cell: Cell, others: Floats) -> Floats:
        """The mean tour for one rider and a random number of others, whose mean is `others`.

        A tour is concave in its doors, so the mean tour is that of fewer doors than the mean.
        """
        doors = others / max(self.passengers_per_stop, 1)
        doors = 1 + doors * (doors + 1.3) / (doors + 1.8)
        return tour_length(doors, cell.zone_half_perimeter, cell.zone_area) / cell.speed


def _binomial_chance(service: Flexible, cell: Cell, headway: Floats) -> Floats:
    """The p of the binomial distribution of loads. Full buses have a high p, and vary less."""
    places = boarding_queues(service, cell).places
    full = np.minimum(cell.trips / cell.zones * headway / places, 1)
    return np.maximum(0.9 * full ** np.sqrt(places), 1e-100)
