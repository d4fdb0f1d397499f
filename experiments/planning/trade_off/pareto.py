"""The Pareto front of the agency's cost and the riders'."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....framework import OPTIMIZERS, InputError, Optimizer, solve
from ....framework.control import NOT_REPEATABLE
from ....framework.design_text import design_text
from ....framework.objective import Progress
from ....framework.optimizer import make_optimizer
from ....framework.recording.archive import undominated
from ....framework.support.wording import count, dollars
from ....problems import OPERATIONS, Plan, Scenario, TradeOff
from ....problems.plans.plan import Fleet, cost_pairs
from ...reporting.chart import Chart
from ...reporting.plan_views.caps import ASK_EXACT, shortfall
from ...reporting.plan_views.ridership import RIDERSHIP_COLUMNS, has_ridership, rider_cost_label
from ...reporting.plan_views.tables import parameter_tables, service_tables
from ...reporting.report import Report, Reported, Section
from ...reporting.table import MONEY, WHOLE, Column, Table
from .charts import draw_front
from .weighted_sum import TOLERANCE, solve_weighted_sums

TIME_LIMIT = 50.0


class Bound(NamedTuple):
    """No plan has agency cost + `weight` x riders' cost below `cost`."""

    weight: float
    cost: float


@dataclass(frozen=True)
class Front(Reported):
    """The plans that trade the agency's cost against the riders', as `front` gives them.

    Attributes:
        plans: By rising cost to the agency.
        weights: For each plan, a weight on riders' cost at which it is proven the best, or None.
        bounds: Each is a `weight`, and a `cost` that no plan's weighted cost is below.
        uncertainty: The most, as a share, by which a missed plan could win at any weight from
            1/8 to 8. None without proofs.
        repeatable: False if a heuristic ran against the clock.
        algorithm: The optimizer that found them.
    """

    plans: tuple[Plan, ...]
    weights: tuple[float | None, ...]
    bounds: tuple[Bound, ...]
    algorithm: str
    uncertainty: float | None
    repeatable: bool = True

    @property
    def least_total(self) -> Plan:
        """The plan with the least sum of the two costs."""
        return min(self.plans, key=lambda plan: plan.total_cost)

    def findings(self) -> list[str]:
        """The range, the least total, what the next dollar buys, and what may be missing."""
        first, last, best = self.plans[0], self.plans[-1], self.least_total
        place, riders = self.plans.index(best), rider_cost_label(best.scenario).lower()
        sentences = [
            f"{count(len(self.plans), 'plan')} of {best.operation}, from ${first.agency_cost:,.0f} "
            f"a day for the agency and {dollars(first.rider_cost, 0)} of {riders}, to "
            f"${last.agency_cost:,.0f} and {dollars(last.rider_cost, 0)}.",
            f"Point {place + 1} has the least total, {dollars(best.total_cost)}, of which the "
            f"agency pays ${best.agency_cost:,.2f}.",
        ]
        if buys := self._next_dollar()[:-1]:
            places = {
                "the cheapest plan": 0,
                "the least total": place,
                "the last step": len(buys) - 1,
            }
            parts = [
                f"${buys[at]:,.2f} at {where}" for where, at in places.items() if at < len(buys)
            ]
            sentences.append(f"The agency's next dollar saves riders {', '.join(parts)}.")
        return [*sentences, self._certainty()]

    def table(self) -> Table:
        """A row per point."""
        town = self.plans[0].scenario
        columns = [
            Column("point", "Point", "d"),
            Column("agency_cost", "Agency", MONEY),
            Column("rider_cost", rider_cost_label(town), MONEY),
            Column("total_cost", "Total", MONEY),
            *(RIDERSHIP_COLUMNS if has_ridership(town) else ()),
            Column("next_dollar", "Next $1 saves", MONEY),
            Column("buses", "Buses", WHOLE),
            Column("fleets", "Fleets (buses × seats)"),
            Column("weight", "Proven at w" if self.bounds else "", ".3g"),
            Column("design", ""),
        ]
        rows = [
            point
            | {"point": number, "next_dollar": buys, "design": design_text(plan.design)}
            | {"fleets": ", ".join(map(_fleet_text, plan.fleets)) or "none"}
            for number, (point, plan, buys) in enumerate(
                zip(self.points(), self.plans, self._next_dollar(), strict=True), start=1
            )
        ]
        note = (
            f"For a point's whole plan: mixbus evaluate SCENARIO -o {self.plans[0].operation} "
            f"--dispatch {self.plans[0].dispatch} --design DESIGN, with its design from front.csv "
            "or --json, and the same --set."
        )
        return Table("front", "The plans ($/day)", columns, rows, note, folded=len(rows) > 60)

    def points(self) -> list[dict[str, Any]]:
        """Each plan's costs, buses, design and weight, in types that JSON has."""
        keys = ("agency_cost", "rider_cost", "total_cost", "buses")
        keys += ("trips", "lost_trips", "revenue", "subsidy") * has_ridership(
            self.plans[0].scenario
        )
        return [
            {key: getattr(plan, key) for key in keys}
            | {"design": list(plan.design), "weight": weight, "proven": weight is not None}
            for plan, weight in zip(self.plans, self.weights, strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus front --json` prints."""
        return {
            "points": self.points(),
            "bounds": [bound._asdict() for bound in self.bounds],
            "uncertainty": self.uncertainty,
            "findings": self.findings(),
        }

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        best = self.least_total
        caption = (
            "Above: each plan's two costs"
            + (", over a shaded area that no plan can enter" if self.bounds else "")
            + ". Below: the buses that each plan owns, by service."
        )
        chart = Chart("front", caption, partial(draw_front, self.plans, self.bounds), (7.5, 5.6))
        inputs = parameter_tables(best.scenario, OPERATIONS[best.operation].services())
        sections = [
            Section("The trade-off", [chart, self.table()]),
            Section("The plan with the least total", service_tables(best)),
            Section("Inputs and assumptions", inputs),
        ]
        title = f"{best.scenario.name}: the agency's cost against the riders'"
        return Report("front", title, self.findings(), sections)

    def _next_dollar(self) -> list[float | None]:
        """For each plan, the most that riders save per extra dollar, over all dearer plans."""
        agency, riders = cost_pairs(self.plans).T
        slopes = [
            float(((riders[at] - riders[at + 1 :]) / (agency[at + 1 :] - agency[at])).max())
            for at in range(len(agency) - 1)
        ]
        return [*slopes, None]

    def _certainty(self) -> str:
        if self.uncertainty is None:
            found = f"These are the best plans that {self.algorithm} found. Better ones may exist."
            return found if self.repeatable else f"{found} {NOT_REPEATABLE}"
        proven = sum(weight is not None for weight in self.weights)
        which = "Each is" if proven == len(self.plans) else f"{proven:,} of them are"
        return (
            f"{which} proven to minimise agency cost + w × riders' cost for some w from 1/8 to 8, "
            f"and at no such w can a plan beat them all by more than {self.uncertainty:.3%}. Plans "
            "between these points exist, and may be missed: for the best one within a given "
            "budget, set agency_budget."
        )


def front(
    scenario: Scenario,
    operation: str = "MFV",
    optimizer: str | Optimizer = "exact",
    *,
    budget: int | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    tolerance: float = TOLERANCE,
    start: Any = None,
    progress: Progress | None = None,
) -> Front:
    """Find the plans that trade the agency's cost against the riders'.

    Args:
        scenario: The town. Its caps hold for every plan.
        operation: A registered name. It runs with `direct` dispatch.
        optimizer: `exact`, which proves each plan, or one for several objectives.
        budget: Evaluations, for a heuristic.
        seed: For a heuristic.
        time_limit: Seconds: for all of `exact`'s proofs (50 by default), or for a heuristic.
        tolerance: `exact` stops once no missed plan could win by more than this share.
        start: Plans or vectors for a heuristic to begin from.
        progress: Called with the work done and the total.

    Returns:
        The plans, and for `exact` how far from complete they may be.

    Raises:
        InputError: If the optimizer is for one objective, or no plan is found within the caps.

    Example:
        >>> from mixbus.experiments import front
        >>> from mixbus.problems import load_scenario
        >>> plans = front(load_scenario("small", {"bus_sizes": 20}), "SFC", tolerance=0.01).plans
        >>> plans[0].agency_cost < plans[-1].agency_cost
        True
    """
    problem = OPERATIONS[operation](scenario, "direct")
    method = make_optimizer(optimizer)
    name = OPTIMIZERS.name_of(type(method))
    if name != "exact":
        control: dict[str, Any] = {"time_limit": time_limit, "start": start, "progress": progress}
        result = solve(TradeOff(problem), method, budget, seed, **control)
        if not result.front:
            raise InputError(shortfall(result.solution, False, ASK_EXACT))
        plans = tuple(problem.decode(point.x) for point in result.front)
        kept = _efficient(plans)
        return Front(
            tuple(plans[i] for i in kept), (None,) * len(kept), (), name, None, not result.timed
        )
    if method.model_fields_set or budget is not None or start is not None:
        raise InputError(
            "A front by exact takes no options, budget or start. Give a time limit or a tolerance."
        )
    time_limit = TIME_LIMIT if time_limit is None else time_limit
    if not (0 < time_limit < math.inf and 0 <= tolerance < 1):
        raise InputError("The time limit must be above 0, and the tolerance from 0 to below 1.")
    done = solve_weighted_sums(problem, time_limit, tolerance, progress)
    candidates = sorted(done, key=lambda each: not each.proven)
    kept = [candidates[i] for i in _efficient(tuple(each.plan for each in candidates))]
    bounds = tuple(Bound(each.weight, each.bound) for each in done if each.bound > -math.inf)
    return Front(
        tuple(each.plan for each in kept),
        tuple(each.weight if each.proven else None for each in kept),
        bounds,
        name,
        _uncertainty([each.plan for each in kept], bounds) if len(bounds) == len(done) else None,
    )


def _fleet_text(fleet: Fleet) -> str:
    return f"{fleet.owned} × {fleet.vehicle or fleet.seats} {fleet.service}"


def _efficient(plans: tuple[Plan, ...]) -> list[int]:
    """The positions of the nondominated plans, without repeats, by rising agency cost."""
    costs = cost_pairs(plans).round(6)
    return sorted(np.flatnonzero(undominated(costs)).tolist(), key=lambda row: costs[row, 0])


def _uncertainty(plans: list[Plan], bounds: tuple[Bound, ...]) -> float:
    """The largest share by which a missed plan could beat all of these, at any weight.

    The least cost is concave in the weight, so interpolating the bounds gives a lower bound. The
    gap is widest at a bound's own weight, or where two plans tie.
    """
    agency, riders = cost_pairs(plans).T
    weights, floors = np.array(bounds).T
    ties = -np.subtract.outer(agency, agency) / (
        np.subtract.outer(riders, riders) + np.eye(len(plans))
    )
    tried = np.append(weights, ties[(ties > weights[0]) & (ties < weights[-1])])
    best = (agency + np.outer(tried, riders)).min(axis=1)
    return max(float(((best - np.interp(tried, weights, floors)) / np.abs(best)).max()), 0.0)
