"""A plan beside the service that runs today."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...framework import Result
from ...problems import Plan
from ..reporting.plan_views.ridership import ridership_in_words
from ..reporting.plan_views.words import buses_in_words, operation_in_words
from ..reporting.table import Column, Styled, Table
from .candidates import compare_operations
from .ranking import Ranking, plan_dict
from .realism import is_poor_fit, trip_minutes
from .rider_times import minutes_in_words

_FAR = 1.25  # the ratio of two costs of a bus-hour
_MOST_TRIPS_A_BUS = 4  # over today's; it is rough, since a bus may work only part of the day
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
    fixed_routes: Plan
    """The model's likeness of today's routes: its best plan of them, or else `plan`."""

    @cached_property
    def trip_minutes(self) -> tuple[float, float] | None:
        """Those of a one-way trip in today's timetable, and in the model."""
        if {"departures", "bus_hours"} <= self.given.keys() and (
            modelled := trip_minutes(self.fixed_routes)
        ):
            return 60 * self.given["bus_hours"] / self.given["departures"], modelled
        return None

    @property
    def hourly_costs(self) -> tuple[float, float] | None:
        """Today's cost of a bus-hour and the plan's, with the cost of owning buses in both."""
        if not {"agency_cost", "bus_hours"} <= self.given.keys() or not self.plan.fleets:
            return None
        contracts = sum(c.operating_per_hour * c.hours for c in self.plan.cells if not c.buses)
        ours = (self.plan.agency_cost - contracts) / figures_of(self.plan)["bus_hours"]
        return self.given["agency_cost"] / self.given["bus_hours"], ours

    def warnings(self) -> list[str]:
        """Any on regions that fit today's routes badly, and on prices far from today's."""
        return [*self._poor_fit(), *self._other_prices()]

    def _poor_fit(self) -> list[str]:
        doubt = (
            "So the model's rectangles do not fit this town's routes, and neither its costs nor "
            "its advice can be trusted. Check each region's line_haul, length and width against "
            "the routes; a long or winding route is no rectangle. If today's figures count a "
            "round trip as one departure, double them."
        )
        if self.trip_minutes:
            return [f"{self._trip_times()} {doubt}"] if is_poor_fit(*self.trip_minutes) else []
        ours = figures_of(self.fixed_routes)
        if {"departures", "buses"} <= self.given.keys() and ours["buses"]:
            real, modelled = (each["departures"] / each["buses"] for each in (self.given, ours))
            if modelled > _MOST_TRIPS_A_BUS * real:
                return [
                    f"A bus makes {real:,.0f} trips a day now, and {modelled:,.0f} in the model. "
                    + doubt
                ]
        return []

    def _trip_times(self) -> str:
        real, modelled = self.trip_minutes or (0, 0)
        return (
            f"A one-way bus trip takes {real:.1f} minutes today, and {modelled:.1f} in the model."
        )

    def _other_prices(self) -> list[str]:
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
        """How the model's trips compare with today's, and what today's money would buy."""
        fits = self.trip_minutes and not is_poor_fit(*self.trip_minutes)
        return [*([self._trip_times()] if fits else []), *self._for_todays_money()]

    def _for_todays_money(self) -> list[str]:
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
            {"figure": label} | {key: Styled(own[name], style) for key, own in figures.items()}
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
            "trip_minutes": self.trip_minutes and self.trip_minutes[0],
            "modelled_trip_minutes": self.trip_minutes and self.trip_minutes[1],
            "cost_per_bus_hour": theirs,
            "assumed_cost_per_bus_hour": ours,
            "for_todays_money": plan_dict(results[0]) if results else None,
        }


def compare_with_today(found: Ranking, fixed: Result | None, seconds: float) -> TodayComparison:
    """For a scenario that has a `[today]` table. `seconds` is for each proof.

    `fixed` has the best plan of fixed routes, if there is one.
    """
    best = found.best
    given = best.scenario.today.model_dump(exclude_none=True)
    money, within = given.get("agency_cost"), None
    if money and best.agency_cost <= money <= (best.scenario.parameters.agency_budget or math.inf):
        within = found
    elif money:
        town = best.scenario.override({"agency_budget": money})
        within = compare_operations(
            town, found.operations, best.dispatch, seconds, winner_only=True
        )
    return TodayComparison(given, best, within, fixed.solution if fixed else best)
