"""Advice for a town: the best plan, whether it holds, and what it rests on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ...framework import InputError, Result
from ...framework.objective import Progress
from ...framework.support.wording import capitalised, listed
from ...problems import Scenario
from ...problems.operations.built_in import PAPER_OPERATIONS
from ...problems.readers.load import built_in_scenarios
from ..reporting.plan_views.charts import cost_chart, fleet_use_chart, service_chart
from ..reporting.plan_views.ridership import ridership_in_words
from ..reporting.plan_views.schematic import network_chart
from ..reporting.plan_views.tables import (
    cell_table,
    cost_tables,
    fleet_table,
    given_table,
    input_table,
    parameter_tables,
    zone_table,
)
from ..reporting.plan_views.words import (
    buses_in_words,
    headways_in_words,
    operation_in_words,
)
from ..reporting.report import Report, Reported, Section
from ..reporting.table import workbook_bytes
from .advice import contracts_in_words, cost_in_words, no_service_in_words, unused_services
from .candidates import TIME_LIMIT, compare_operations, complexity
from .cautions import cautions
from .parameters import main_parameters
from .ranking import Ranking
from .realism import best_fixed_routes, fixed_routes_in_words, overwork_warning, overworked_regions
from .rider_times import minutes_in_words, rider_minutes
from .sensitivity import Sensitivity
from .simulation.charts import breaks_chart
from .simulation.page import part_table
from .simulation_check import SimulationCheck, check_by_simulation
from .today import TodayComparison, compare_with_today
from .turning_points import TurningPointSearch

_BRIEF_CHECK_SECONDS = 1.0  # for each check, where a proof is unfinished and no limit is given
_TODAYS_MONEY_SECONDS = 5.0
_MOST_WARNINGS_FIRST = 3  # in the report's opening; its first section has them all
_NEARLY = 0.01  # of the total; the stochastic model errs by as much
_PAPER_SPEEDS = ("conventional.speed", "flexible.speed")


@dataclass(frozen=True)
class Recommendation(Ranking, Reported):
    """What `recommend` returns. Its check, turning points and warnings are found on first use.

    Attributes:
        results: A run of `exact` for each operation that has a plan, the cheapest first.
        time_limit: About the seconds that its check may take.
        effort: The seconds that its turning points would take on an ordinary computer, at most.
    """

    time_limit: float = TIME_LIMIT
    effort: float = field(default=TIME_LIMIT, kw_only=True)

    @cached_property
    def check(self) -> SimulationCheck:
        """The best plan's simulation and, if it fails, the stochastic model's plan."""
        return check_by_simulation(self, self.time_limit)

    @cached_property
    def sensitivity(self) -> Sensitivity:
        """The values at which another kind of service becomes the cheapest."""
        return self.turning_point_search.run()

    @cached_property
    def turning_point_search(self) -> TurningPointSearch:
        return TurningPointSearch(self, self.effort)

    @cached_property
    def today(self) -> TodayComparison | None:
        """The best plan beside the scenario's `[today]` table, if it has one."""
        if not self.best.scenario.today.model_dump(exclude_none=True):
            return None
        return compare_with_today(
            self, self._fixed_routes, max(self.time_limit, _TODAYS_MONEY_SECONDS)
        )

    @property
    def undermining(self) -> list[str]:
        """The warnings that put the whole plan in doubt: first of the model, then of the data."""
        of_today = self.today.warnings() if self.today else []
        return [*of_today, *overwork_warning(self.best), *self.best.scenario.warnings]

    @cached_property
    def _fixed_routes(self) -> Result | None:
        return best_fixed_routes(self)

    @cached_property
    def warnings(self) -> list[str]:
        """Those, and then the model's limits and what a planner should think twice about."""
        return [*self.undermining, *self.best.warnings, *cautions(self.best, self.services)]

    def findings(self) -> list[str]:
        """The recommendation in plain words."""
        return [*self.advice(), *self.qualifications()]

    def advice(self) -> list[str]:
        """What to run and own, and what that means for the agency and for riders."""
        best, simulation = self.best, self.check.simulation
        if not best.services:
            return [*no_service_in_words(best), *self._borrowed_inputs()]
        fails = simulation and not simulation.holds
        own = "The rest is about the plan on paper. It owns" if fails else "Own"
        buses = f"{own} {buses_in_words(best)}{unused_services(best)}."
        return [
            " ".join([self.check.headline(best), *self._borrowed_inputs()]),
            " ".join([buses, *headways_in_words(best), *contracts_in_words(best)]),
            " ".join([cost_in_words(best), *ridership_in_words(best)]),
            *minutes_in_words(best),
            *self._simpler(),
            *(
                [fixed_routes_in_words(self._fixed_routes, best)]
                if overworked_regions(best)
                else []
            ),
        ]

    def qualifications(self) -> list[str]:
        """What today's money would buy, what would change the advice, and how sure that is."""
        return [
            *(self.today.findings() if self.today else ()),
            *self.sensitivity.findings(),
            *self.unfit.values(),
            *self.omissions(),
            self.standing(),
            *self._shared_fleets_hint(),
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus plan --json` prints."""
        return self.plans_dict() | {
            "unfit": self.unfit,
            "left_out": self.left_out,
            "winner_certain": self.is_winner_certain,
            "stopped": list(self.stopped),
            "assumed": {row["name"]: row["value"] for row in self.assumptions().rows},
            "given": {
                name: list(value) if isinstance(value, tuple) else value
                for name, value, *_ in self.best.scenario.given(self.services)
            },
            "warnings": self.warnings,
            "findings": self.findings(),
            "check": self.check.to_dict(),
            "rider_minutes": rider_minutes(self.best),
            "today": self.today and self.today.to_dict(),
            "turning_points": [point.to_dict() for point in self.sensitivity.points],
        }

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        best, ranking = self.best, self.ranking()
        fleets, zones, cells = fleet_table(best), zone_table(best), cell_table(best)
        costs = cost_tables(best)
        terms = (
            "Conventional service runs on fixed routes, and riders walk to stops. Flexible service "
            "tours a zone from door to door. All trips go to or from one terminal."
        )
        network = [network_chart(best), zones] if best.services else []
        sections = [Section("The service", [terms, service_chart(best), cells, *network])]
        if best.fleets:
            sections.append(Section("The buses", [fleets, fleet_use_chart(best)]))
        sections.append(Section("The cost", [*costs, ranking, cost_chart(self.plans)]))
        if simulation := self.check.simulation:
            parts = replace(part_table(simulation), name="simulated-costs")
            sections.append(
                Section("When riders come at random", [parts, breaks_chart(simulation)])
            )
        if self.sensitivity.points:
            sections.append(Section("What the advice rests on", [self.sensitivity.table()]))
        if self.today:
            sections.insert(0, Section("Today and the plan", [self.today.table()]))
        if self.warnings:
            sections.insert(0, Section("Read with care", [self.warnings]))
        method = f"Fleets and buses are chosen by {best.dispatch} dispatch."
        inputs = [method, *parameter_tables(best.scenario, self.services), input_table(best)]
        sections.append(Section("Inputs and assumptions", inputs))
        given = given_table(best.scenario, self.services)
        sheets = {
            table.name: [[column.label or column.key for column in table.columns], *table.values()]
            for table in (ranking, fleets, cells, zones, *costs, self.assumptions(), given)
        }
        title = f"A bus service for {best.scenario.name}"
        opening = [
            *(f"Warning: {each}" for each in self.undermining[:_MOST_WARNINGS_FIRST]),
            *self.findings(),
        ]
        return Report("plan", title, opening, sections, {"plan.xlsx": workbook_bytes(sheets)})

    def _simpler(self) -> list[str]:
        """A sentence on the simplest operation that costs nearly the same, if there is one."""
        best = self.best
        dearest = best.total_cost + _NEARLY * abs(best.total_cost)
        near = [plan for plan in self.plans if plan.total_cost <= dearest]
        simplest = min(near, key=lambda plan: complexity(plan.operation), default=best)
        fails = self.check.simulation and not self.check.simulation.holds  # that matters more
        if fails or complexity(simplest.operation) >= complexity(best.operation):
            return []
        extra = simplest.total_cost - best.total_cost
        return [
            f"{capitalised(operation_in_words(simplest.operation))} is simpler, and costs nearly "
            f"the same: ${extra:,.2f} a day more ({extra / abs(best.total_cost):.2%}), with "
            f"{buses_in_words(simplest)}."
        ]

    def _borrowed_inputs(self) -> list[str]:
        """A sentence on the prices and speeds that the scenario does not give."""
        town = self.best.scenario
        if town.source in built_in_scenarios():
            return []
        main = [each for each in main_parameters(town, self.services) if each.assumed]
        borrowed = [
            f"{each.meaning} ({each.amount()})"
            for each in main
            if each.name == "operating_cost_per_hour" or each.name in _PAPER_SPEEDS
        ]
        verb = "are" if borrowed[1:] else "is"
        sentence = f"{listed(borrowed)} {verb} the paper's, from 2013, and not this town's."
        return [capitalised(sentence)] if borrowed else []

    def _shared_fleets_hint(self) -> list[str]:
        if {*self.operations, *self.left_out} != set(PAPER_OPERATIONS):
            return []
        return [
            "Buses shared by both services may cost less: -o all also compares SFV and MFV-shared."
        ]


def recommend(
    scenario: Scenario,
    operations: Sequence[str] = PAPER_OPERATIONS,
    *,
    dispatch: str | None = "joint",
    time_limit: float | None = TIME_LIMIT,
    progress: Progress | None = None,
) -> Recommendation:
    """Rank the operations for a town.

    Args:
        scenario: The town.
        operations: Registered names. Any that do not apply are left out, with the reason.
        dispatch: The rule for all of them; None for each one's default.
        time_limit: Seconds for each operation's proof; also for each simulation, and for the
            turning points. With None, as in `mixbus plan`, each may take 20, but in a hard town
            the work ends once the winner is certain and its plan is within 0.2% of the best.
        progress: Called with the operations done and their total.

    Returns:
        The plans, cheapest first, with a check of the best and what it rests on.

    Raises:
        InputError: If no operation has a plan within the scenario's caps.

    Example:
        >>> from mixbus.experiments import recommend
        >>> from mixbus.problems import load_scenario
        >>> recommend(load_scenario("base"), ["SFC", "SFF"]).best.operation
        'SFF'
    """
    found = compare_operations(scenario, operations, dispatch, time_limit, progress)
    if not found.results:
        raise InputError(f"{scenario.source}: {found.nearest_miss()}")
    seconds = time_limit or (TIME_LIMIT if found.is_proven else _BRIEF_CHECK_SECONDS)
    return Recommendation(
        found.results,
        found.unfit_results,
        seconds,
        stopped=found.stopped,
        left_out=found.left_out,
        effort=time_limit or TIME_LIMIT,
    )
