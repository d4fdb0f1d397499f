"""Running a whole plan for many days."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ....framework import InputError
from ....framework.control import whole_number
from ....framework.objective import Progress
from ....framework.support.wording import count
from ....problems import Plan
from ....problems.services.base import HourlyCosts
from ....problems.simulator.cells import Outcome, RunningCell, running_cells
from ....problems.simulator.whole_days import run_in_turn, stages_of
from ...reporting.report import Report, Reported
from .measures import Measures, cost_comparison, service_quality
from .page import findings, simulation_report

if TYPE_CHECKING:
    import pandas as pd

MAX_DAYS = 100_000
MAX_SECONDS = 1_800
MAX_RIDERS = 10_000_000
"""In one cell on one day, since they are all held in memory together."""


@dataclass(frozen=True)
class Simulation(Measures, Reported):
    """What `simulate` returns. Costs are a day's, and times are in hours.

    Attributes:
        plan: The plan that was run, for so many `days`, with this `seed`.
        planned_cost: The plan's total.
        simulated_cost: The mean of the days' totals, with its `standard_error` (None for one day).
        left_behind: The share of riders who had to let a full bus go.
        mean_wait_hours: The riders' mean wait. `wait_95_hours` is its 95th percentile.
        late_share: The share of departures that are five minutes late or more.
        mean_lateness_hours: The mean over all departures.
        holds: Whether it costs at most 3% more than planned; None if the days cannot tell.
    """

    def findings(self) -> list[str]:
        """Whether the plan holds, how riders fare, and where it breaks."""
        return findings(self)

    def frames(self) -> "dict[str, pd.DataFrame]":
        """`parts` and `cells` as DataFrames."""
        import pandas as pd

        return {"parts": pd.DataFrame(self.parts), "cells": pd.DataFrame(self.cells)}

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus simulate --json` prints."""
        plan = self.plan
        names = {"scenario": plan.scenario.name, "operation": plan.operation}
        names |= {"dispatch": plan.dispatch, "design": list(plan.design)}
        measures = {key: value for key, value in vars(self).items() if key != "plan"}
        return names | measures | {"holds": self.holds, "findings": self.findings()}

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        return simulation_report(self)


def simulate(
    plan: Plan, *, days: int = 100, seed: int = 1, progress: Progress | None = None
) -> Simulation:
    """Run a plan with riders who come at random, and with real tours.

    Args:
        plan: Any operation's plan, such as a result's `solution`.
        days: How many independent days.
        seed: One seed gives one result.
        progress: Called with the cells done and their total.

    Returns:
        Planned against simulated cost, and how riders fared.

    Raises:
        InputError: If it would take over half an hour.

    Example:
        >>> from mixbus.experiments import simulate
        >>> from mixbus.problems import SFC, load_scenario
        >>> plan = SFC(load_scenario("small")).decode([30, 2, 2])
        >>> simulate(plan, days=5).simulated_cost > plan.total_cost
        True
    """
    if not isinstance(plan, Plan):
        raise InputError(f"simulate needs a plan, such as a result's solution, not {plan!r:.60}.")
    days = whole_number("number of days", days, 1)
    seed = whole_number("seed", seed, 0)
    cells = running_cells(plan)
    _require_feasible(cells, days)
    total, rows = Outcome.of_nobody(days), []
    for cell, outcome in zip(cells, _outcomes(plan, cells, days, seed, progress), strict=True):
        total += outcome
        planned = cell.planned
        keys = ("region", "period", "service", "seats", "buses", "headway_hours", "load")
        cost = (planned.cost_per_hour - planned.lost_per_hour) * planned.hours
        rows.append(
            {key: getattr(planned, key) for key in keys}
            | cost_comparison(cost, outcome.costs.sum(axis=1))
            | service_quality(outcome)
        )
    daily = [np.full(days, cost) for cost in _as_planned(plan)]
    for part, simulated in zip(daily[1:], total.costs.T, strict=False):
        part += simulated
    parts = zip(plan.breakdown.items(), daily, strict=True)
    return Simulation(
        plan=plan,
        days=days,
        seed=seed,
        **cost_comparison(plan.total_cost, np.sum(daily, axis=0)),
        **service_quality(total),
        parts=[{"part": part} | cost_comparison(cost, each) for (part, cost), each in parts],
        cells=rows,
    )


def _as_planned(plan: Plan) -> list[float]:
    """For each part of the cost, what is not simulated: capital, contracts and lost trips."""
    costs, without_buses = plan.breakdown, [cell for cell in plan.cells if not cell.buses]
    for part in HourlyCosts._fields:
        costs[part] = sum(getattr(cell, f"{part}_per_hour") * cell.hours for cell in without_buses)
    return [float(cost) for cost in costs.values()]


def _outcomes(
    plan: Plan, cells: list[RunningCell], days: int, seed: int, progress: Progress | None
) -> Iterator[Outcome]:
    tell = progress or (lambda done, total: None)
    if cells and stages_of(plan.scenario):
        yield from run_in_turn(
            plan, cells, days, seed, lambda share: tell(int(share * len(cells)), len(cells))
        )
        return
    for done, cell in enumerate(cells, start=1):
        yield cell.run(days, np.random.default_rng([seed, *cell.place]))
        tell(done, len(cells))


def days_within(cells: list[RunningCell], seconds: float, most: int) -> int:
    """The most days, up to `most`, that can be simulated in about `seconds`. It may be 0."""
    if any(cell.planned.trips > MAX_RIDERS for cell in cells):
        return 0
    return bisect_right(
        range(1, most + 1), seconds, key=lambda days: sum(c.seconds_for(days) for c in cells)
    )


def _require_feasible(cells: list[RunningCell], days: int) -> None:
    possible = days_within(cells, MAX_SECONDS, min(days, MAX_DAYS))
    if possible == days:
        return
    riders = sum(cell.planned.trips for cell in cells)
    smaller = "simulate fewer regions, or lower the demand with --set demand_scale=0.1"
    advice = f"Use --days {possible} or fewer, or {smaller}" if possible else f"Instead, {smaller}"
    raise InputError(
        f"{count(days, 'day')} of {riders:,.0f} riders are too many to simulate: the limits are "
        f"about {MAX_SECONDS // 60} minutes, {MAX_DAYS:,} days, and {MAX_RIDERS:,} riders in one "
        f"region and period. {advice}."
    )
