"""Measures of the simulated days: mean costs with standard errors, and quality of service."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....framework.support.arrays import Floats
from ....problems import Plan
from ....problems.simulator.cells import Outcome

TOLERANCE = 0.03  # A plan holds if it costs at most this share more than planned.


def cost_comparison(planned: float, daily: Floats) -> dict[str, Any]:
    """A planned cost, the mean of the daily costs, and its standard error (None for one day)."""
    # Subtracting the first day makes the error of a constant cost exactly zero.
    error = float(np.std(daily - daily[0], ddof=1) / len(daily) ** 0.5) if len(daily) > 1 else None
    return {"planned_cost": planned, "simulated_cost": float(daily.mean()), "standard_error": error}


def service_quality(outcome: Outcome) -> dict[str, Any]:
    """Shares and times over all days. Waits are None if nobody came."""
    days = outcome.days
    riders = int(days.riders.sum())
    departures = max(int(days.departures.sum()), 1)
    return {
        "left_behind": int(days.left_behind.sum()) / max(riders, 1),
        "mean_wait_hours": float(days.hours_waited.sum()) / riders if riders else None,
        "wait_95_hours": outcome.wait_quantile(0.95),
        "late_share": int(days.late.sum()) / departures,
        "mean_lateness_hours": float(days.hours_late.sum()) / departures,
    }


@dataclass(frozen=True)
class Measures:
    """The numbers of a `Simulation`, which describes them. Its page and charts take these."""

    plan: Plan
    days: int
    seed: int
    planned_cost: float
    simulated_cost: float
    standard_error: float | None
    left_behind: float
    mean_wait_hours: float | None
    wait_95_hours: float | None
    late_share: float
    mean_lateness_hours: float
    parts: list[dict[str, Any]] = field(repr=False)
    cells: list[dict[str, Any]] = field(repr=False)

    @property
    def excess(self) -> float:
        """By what share of the `cost_by_bus` the simulated cost is above the planned."""
        if not self.plan.fleets:
            return 0.0
        return (self.simulated_cost - self.planned_cost) / abs(self.cost_by_bus)

    @property
    def cost_by_bus(self) -> float:
        """As planned. Lost trips and contracts are not simulated, and would hide any excess."""
        by_contract = sum(
            (cell.cost_per_hour - cell.lost_per_hour) * cell.hours
            for cell in self.plan.cells
            if not cell.buses
        )
        return self.planned_cost - self.plan.breakdown.get("lost", 0.0) - by_contract

    @property
    def holds(self) -> bool | None:
        """Whether the excess is within the tolerance; None if it is not, but chance explains it."""
        if self.excess <= TOLERANCE:
            return True
        error = math.inf if self.standard_error is None else self.standard_error
        return False if self.simulated_cost - self.planned_cost > 2 * error else None
