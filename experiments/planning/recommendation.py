"""Ranking the operations for a town."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...framework import InputError, Result, solve
from ...framework.objective import Progress
from ...framework.optimizer import make_optimizer
from ...framework.support.errors import count
from ...problems import OPERATIONS, Operation, Plan, Scenario
from ...problems.operations.paper import PAPER_OPERATIONS
from ..reporting.report import Report, Section
from ..reporting.table import MONEY, WHOLE, Column, Table, workbook_bytes
from .charts import cost_chart, fleet_use_chart, service_chart
from .fit import MORE_TIME, shortfall
from .schematic import network_chart
from .tables import (
    cell_table,
    cost_table,
    defaults_table,
    fleet_table,
    in_plain_words,
    input_table,
    zone_table,
)

TIME_LIMIT = 20.0
_TIE = 0.005  # dollars a day


@dataclass(frozen=True)
class Recommendation:
    """`results` has a run of `exact` per operation: cheapest first, and simpler first on a tie."""

    results: tuple[Result, ...]
    unfit_results: tuple[Result, ...] = ()
    """Those of the operations with no plan within the caps."""

    @property
    def unfit(self) -> dict[str, str]:
        """The operations with no plan within the caps, each with a sentence on what would do."""
        plans = ((result.solution, result.proven_infeasible) for result in self.unfit_results)
        return {plan.operation: shortfall(plan, proven, MORE_TIME) for plan, proven in plans}

    @property
    def is_proven(self) -> bool:
        """Whether each operation's plan, or its lack of one, is proven."""
        return all(
            r.proven_optimal or r.proven_infeasible for r in self.results + self.unfit_results
        )

    @property
    def plans(self) -> list[Plan]:
        """The plan of each result."""
        return [result.solution for result in self.results]

    @property
    def best(self) -> Plan:
        """The recommended plan."""
        return self.results[0].solution

    def findings(self) -> list[str]:
        """The recommendation in plain words."""
        best = self.best
        buses = " and ".join(
            f"{count(fleet.owned, 'bus', 'buses')} of {count(fleet.seats, 'seat')} for "
            f"{in_plain_words(fleet.service)}"
            for fleet in best.fleets
        )
        headways = [60 * cell.headway_hours for cell in best.cells if cell.headway_hours]
        often = " to ".join(dict.fromkeys((f"{min(headways):.0f}", f"{max(headways):.0f}")))
        return [
            f"Run {best.operation}. {OPERATIONS.summaries().get(best.operation, '')}",
            f"Own {buses}. They run every {often} minutes, by region and period.",
            f"It costs the agency ${best.agency_cost:,.2f} a day, or "
            f"${best.agency_cost / best.trips:,.2f} "
            f"for each of {best.trips:,.0f} trips. With riders' time, valued at "
            f"${best.rider_cost:,.2f}, the total is ${best.total_cost:,.2f} a day.",
            *self.unfit.values(),
            self._standing(),
        ]

    def ranking(self) -> Table:
        """A row per operation."""
        columns = [
            Column("operation", "Operation"),
            Column("total_cost", "Total", MONEY),
            Column("agency_cost", "Agency", MONEY),
            Column("rider_cost", "Riders' time", MONEY),
            Column("cost_per_trip", "Per trip", MONEY),
            Column("buses", "Buses", WHOLE),
            Column("optimal", "Optimal?"),
        ]
        rows = [
            {
                "operation": plan.operation,
                "total_cost": plan.total_cost,
                "agency_cost": plan.agency_cost,
                "rider_cost": plan.rider_cost,
                "cost_per_trip": plan.total_cost / plan.trips,
                "buses": plan.buses,
                "optimal": proof_status(result),
            }
            for result, plan in zip(self.results, self.plans, strict=True)
        ]
        rows += [
            {
                "operation": r.solution.operation,
                "optimal": "no plan fits" if r.proven_infeasible else "no plan found",
            }
            for r in self.unfit_results
        ]
        summaries = OPERATIONS.summaries()
        note = " ".join(
            f"{plan.operation}: {summaries.get(plan.operation, '')}" for plan in self.plans
        )
        return Table("operations", "The operations compared ($/day)", columns, rows, note)

    def assumptions(self) -> Table:
        """The defaults on which the comparison rests."""
        services = [name for plan in self.plans for name in OPERATIONS[plan.operation].services()]
        return defaults_table(self.best.scenario, dict.fromkeys(services))

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        best, ranking, assumed = self.best, self.ranking(), self.assumptions()
        fleets, cells, zones, costs = (
            fleet_table(best),
            cell_table(best),
            zone_table(best),
            cost_table(best),
        )
        terms = (
            "Conventional service runs on fixed routes, and riders walk to stops. Flexible service "
            "tours a zone from door to door. All trips go to or from one terminal."
        )
        sections = [
            Section("The service", [terms, service_chart(best), cells, network_chart(best), zones]),
            Section("The buses", [fleets, fleet_use_chart(best)]),
            Section("The cost", [costs, ranking, cost_chart(self.plans)]),
        ]
        if warnings := [*best.scenario.warnings, *best.warnings]:
            sections.insert(0, Section("Read with care", [warnings]))
        inputs = [assumed, input_table(best)] if assumed.rows else [input_table(best)]
        sections.append(Section("Inputs and assumptions", inputs))
        sheets = {
            table.name: [[column.label for column in table.columns], *table.values()]
            for table in (ranking, fleets, cells, zones, costs, assumed)
        }
        title = f"A bus service for {best.scenario.name}"
        return Report(
            "plan", title, self.findings(), sections, {"plan.xlsx": workbook_bytes(sheets)}
        )

    def _standing(self) -> str:
        best, sentences = self.best, []
        tied = [
            plan.operation for plan in self.plans[1:] if plan.total_cost - best.total_cost < _TIE
        ]
        if tied:
            sentences.append(
                f"{' and '.join(tied)} would cost the same, and the simplest is recommended."
            )
        if len(self.plans) > len(tied) + 1:
            runner_up = self.plans[len(tied) + 1]
            extra = runner_up.total_cost - best.total_cost
            sentences.append(f"{runner_up.operation} would cost ${extra:,.2f} a day more.")
        room = best.total_cost - min(result.lower_bound or 0.0 for result in self.results)
        if unproven := [r.solution.operation for r in self.results if r.lower_bound is None]:
            sentences.append(
                f"No proof holds for {' or '.join(unproven)}, so a cheaper plan may exist. "
                "`mixbus check` says why."
            )
        elif room < _TIE:
            sentences.append(
                "It is proven that none of the operations "
                + ("that fit" if self.unfit else "compared")
                + " has a cheaper plan."
            )
        else:
            sentences.append(
                f"The time limit ended the proof: a plan up to ${room:,.2f} a day cheaper may "
                "exist. Raise --time-limit to close the gap."
            )
        return " ".join(sentences)


def recommend(
    scenario: Scenario,
    operations: Sequence[str] = PAPER_OPERATIONS,
    *,
    dispatch: str | None = "joint",
    time_limit: float = TIME_LIMIT,
    progress: Progress | None = None,
) -> Recommendation:
    """Rank the operations for a town.

    Args:
        scenario: The town.
        operations: Registered names.
        dispatch: The rule for all of them; None for each one's default.
        time_limit: Seconds for each operation's proof.
        progress: Called with the operations done and their total.

    Raises:
        InputError: If no operation has a plan within the scenario's caps.
    """
    found = compare_operations(scenario, operations, dispatch, time_limit, progress)
    if not found.results:
        raise InputError.listing(scenario.source, list(found.unfit.values()))
    return found


def compare_operations(
    scenario: Scenario,
    operations: Sequence[str],
    dispatch: str | None,
    time_limit: float,
    progress: Progress | None = None,
) -> Recommendation:
    """As `recommend`, but with no results if no operation fits."""
    exact = make_optimizer(f"exact[time_limit={time_limit}]")
    problems = provable_problems(scenario, operations, dispatch)
    remaining: list[Result] = []
    for problem in problems:
        remaining.append(solve(problem, exact, seed=0))
        if progress:
            progress(len(remaining), len(problems))
    unfit = tuple(result for result in remaining if not result.feasible)
    remaining, ranked = [result for result in remaining if result.feasible], []
    while remaining:
        lowest = min(result.cost for result in remaining)
        ranked.append(next(result for result in remaining if result.cost - lowest < _TIE))
        remaining.remove(ranked[-1])
    return Recommendation(tuple(ranked), unfit)


def provable_problems(
    scenario: Scenario, operations: Sequence[str], dispatch: str | None
) -> list[Operation]:
    """The problems, simplest first, or a refusal before any of them is solved."""
    classes = sorted(
        dict.fromkeys(OPERATIONS[name] for name in operations),
        key=lambda c: (len(c.fleets), len(c.services())),
    )
    if not classes:
        raise InputError("Name at least one operation.")
    problems = [operation(scenario, dispatch) for operation in classes]
    for problem in reversed(problems):
        make_optimizer("exact").check(problem, None)
    return problems


def proof_status(result: Result) -> str:
    """`proven`, or how far from the optimum the result may be."""
    if result.proven_optimal:
        return "proven"
    if result.lower_bound is None:
        return "not proven"
    return f"within {max((result.cost - result.lower_bound) / (abs(result.cost) or 1), 1e-5):.3%}"


def result_json(result: Result) -> dict[str, Any]:
    """A run on a bus problem, as `--json` gives it."""
    return result.solution.to_dict() | {
        "evaluations": result.evaluations,
        "proven_optimal": result.proven_optimal,
        "lower_bound": result.lower_bound,
    }
