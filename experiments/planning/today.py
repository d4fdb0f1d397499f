"""A plan beside the service that runs today."""

import math
from dataclasses import dataclass
from typing import Any

from ...problems import Plan
from ..reporting.plan_views.ridership import ridership_in_words
from ..reporting.plan_views.words import buses_in_words, operation_in_words
from ..reporting.table import Column, Styled, Table
from .candidates import compare_operations
from .ranking import Ranking, plan_dict
from .rider_times import minutes_in_words

_FAR = 1.25  # the ratio of two costs of a bus-hour
_ROWS = {
    "departures": ("One-way bus trips", ",.0f"),
    "bus_hours": ("Bus-hours", ",.1f"),
    "buses": ("Most buses at once", ",.0f"),
    "agency_cost": ("Agency's cost ($)", ",.0f"),
}


def figures_of(plan: Plan) -> dict[str, float]:
    """Those of a scenario's `[today]` table. A round trip is two departures."""
    served = [cell for cell in plan.cells if cell.zones and cell.headway_hours]
    periods = {cell.period for cell in served}
    return {
        "departures": sum(2 * (c.zones or 0) * c.hours / (c.headway_hours or 1) for c in served),
        "bus_hours": sum(cell.buses * cell.hours for cell in served),
        "buses": max(
            (sum(c.buses for c in served if c.period == period) for period in periods), default=0
        ),
        "agency_cost": plan.agency_cost,
    }


@dataclass(frozen=True)
class TodayComparison:
    """`given` has the scenario's figures. With its cost, `for_the_money` ranks plans within it."""

    given: dict[str, float]
    plan: Plan
    for_the_money: Ranking | None

    @property
    def hourly_costs(self) -> tuple[float, float] | None:
        """Today's cost of a bus-hour and the plan's, with the cost of owning buses in both."""
        if not {"agency_cost", "bus_hours"} <= self.given.keys() or not self.plan.fleets:
            return None
        contracts = sum(c.operating_per_hour * c.hours for c in self.plan.cells if not c.buses)
        ours = (self.plan.agency_cost - contracts) / figures_of(self.plan)["bus_hours"]
        return self.given["agency_cost"] / self.given["bus_hours"], ours

    def warnings(self) -> list[str]:
        """One if the plan's prices are far from today's."""
        if not self.hourly_costs:
            return []
        theirs, ours = self.hourly_costs
        if ours / _FAR <= theirs <= ours * _FAR:
            return []
        scenario = self.plan.scenario
        matching = scenario.parameters.operating_cost_per_hour + theirs - ours
        advice = f"Try --set operating_cost_per_hour={matching:.0f}."
        if scenario.vehicles or matching < 1:
            advice = "Check the costs of running and of owning a bus."
        return [
            f"A bus-hour costs ${theirs:,.0f} today, but this plan assumes ${ours:,.0f}, with the "
            f"cost of owning buses. So its costs and its advice are in doubt. {advice}"
        ]

    def findings(self) -> list[str]:
        """What today's money would buy."""
        if self.for_the_money is None:
            return []
        money = f"today's ${self.given['agency_cost']:,.0f} a day"
        if not self.for_the_money.results:
            return [f"No plan was found for {money}. {self.for_the_money.nearest_miss()}"]
        best = self.for_the_money.best
        if best is self.plan:
            return [f"This plan is also the best for {money}, since it costs no more."]
        proven = "best plan" if self.for_the_money.is_winner_certain else "best plan found"
        if not best.services:
            return [f"For {money}, the {proven} is to run no service."]
        sentence = (
            f"For {money}, the {proven} is {operation_in_words(best.operation)}: "
            f"{buses_in_words(best)}, at ${best.agency_cost:,.0f}."
        )
        return [" ".join([sentence, *ridership_in_words(best), *minutes_in_words(best)])]

    def table(self) -> Table:
        """A row for each figure that the scenario gives."""
        plans = {"plan": self.plan}
        if (
            self.for_the_money
            and self.for_the_money.results
            and self.for_the_money.best is not self.plan
        ):
            plans["for_todays_money"] = self.for_the_money.best
        figures = {"today": self.given} | {key: figures_of(plan) for key, plan in plans.items()}
        labels = {"today": "Today", "plan": "This plan", "for_todays_money": "For today's money"}
        rows = [
            {"figure": label} | {key: Styled(its[name], style) for key, its in figures.items()}
            for name, (label, style) in _ROWS.items()
            if name in self.given
        ]
        columns = [Column("figure", "A day"), *(Column(key, labels[key], "f") for key in figures)]
        note = "A plan's bus-hours are all that it pays for. A timetable's leave out layovers."
        return Table(
            "today", "Beside today's service", columns, rows, note * ("bus_hours" in self.given)
        )

    def to_dict(self) -> dict[str, Any]:
        """The comparison in types that JSON has."""
        results = self.for_the_money.results if self.for_the_money else ()
        theirs, ours = self.hourly_costs or (None, None)
        return {name: self.given.get(name) for name in _ROWS} | {
            "plan": figures_of(self.plan),
            "cost_per_bus_hour": theirs,
            "assumed_cost_per_bus_hour": ours,
            "for_todays_money": plan_dict(results[0]) if results else None,
        }


def compare_with_today(found: Ranking, seconds: float) -> TodayComparison | None:
    """None if the scenario says nothing of today. `seconds` is for each proof."""
    best = found.best
    if not (given := best.scenario.today.model_dump(exclude_none=True)):
        return None
    money, within = given.get("agency_cost"), None
    if money and best.agency_cost <= money <= (best.scenario.parameters.agency_budget or math.inf):
        within = found
    elif money:
        town = best.scenario.override({"agency_budget": money})
        within = compare_operations(
            town, found.operations, best.dispatch, seconds, winner_only=True
        )
    return TodayComparison(given, best, within)
