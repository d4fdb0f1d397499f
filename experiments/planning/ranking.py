"""Solving each operation for a town, and putting them in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...framework import InputError, Result, solve
from ...framework.control import checked_seconds
from ...framework.objective import Progress
from ...framework.optimizer import make_optimizer
from ...problems import OPERATIONS, Operation, Plan, Scenario
from ..reporting.table import MONEY, WHOLE, Column, Table
from .fit import MORE_TIME, shortfall
from .tables import defaults_table
from .words import capitalised, operation_in_words

TIME_LIMIT = 20.0
_TIE = 0.005  # dollars a day


@dataclass(frozen=True)
class Ranking:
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
    def operations(self) -> list[str]:
        """All that were compared."""
        return [result.solution.operation for result in self.results + self.unfit_results]

    @property
    def services(self) -> list[str]:
        """Those of all the operations, each once."""
        return list(
            dict.fromkeys(s for name in self.operations for s in OPERATIONS[name].services())
        )

    @property
    def plans(self) -> list[Plan]:
        """The plan of each result."""
        return [result.solution for result in self.results]

    @property
    def best(self) -> Plan:
        """The recommended plan."""
        return self.results[0].solution

    def ranking(self) -> Table:
        """A row per operation."""
        columns = [
            Column("operation", ""),
            Column("service", "Operation"),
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
                "service": capitalised(operation_in_words(plan.operation)),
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
                "service": capitalised(operation_in_words(r.solution.operation)),
                "optimal": "no plan fits" if r.proven_infeasible else "no plan found",
            }
            for r in self.unfit_results
        ]
        return Table("operations", "The operations compared ($/day)", columns, rows)

    def assumptions(self) -> Table:
        """The defaults on which the comparison rests."""
        return defaults_table(self.best.scenario, self.services)

    def standing(self) -> str:
        """How the others compare, and how sure that is."""
        best, sentences = self.best, []
        tied = [
            operation_in_words(plan.operation)
            for plan in self.plans[1:]
            if plan.total_cost - best.total_cost < _TIE
        ]
        if tied:
            sentences.append(
                f"{capitalised(' and '.join(tied))} would cost the same, and the simplest is "
                "recommended."
            )
        if len(self.plans) > len(tied) + 1:
            runner_up = self.plans[len(tied) + 1]
            name = capitalised(operation_in_words(runner_up.operation))
            extra = runner_up.total_cost - best.total_cost
            sentences.append(f"{name} would cost ${extra:,.2f} a day more.")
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


def compare_operations(
    scenario: Scenario,
    operations: Sequence[str],
    dispatch: str | None,
    time_limit: float,
    progress: Progress | None = None,
    winner_only: bool = False,
) -> Ranking:
    """Each operation's best plan. There are no results if none fits the caps.

    With `winner_only`, an operation's proof ends once it cannot beat an earlier one.
    """
    checked_seconds(time_limit)
    problems, found = provable_problems(scenario, operations, dispatch), dict[Operation, Result]()
    for problem in problems[:: -1 if winner_only else 1]:  # the broadest is the likeliest to win
        costs = [result.cost for result in found.values() if result.feasible and winner_only]
        exact = f"exact[cutoff={min(costs) + 2 * _TIE!r}]" if costs else "exact"
        found[problem] = solve(problem, exact, seed=0, time_limit=time_limit)
        if progress:
            progress(len(found), len(problems))
    unfit = tuple(found[problem] for problem in problems if not found[problem].feasible)
    remaining, ranked = [found[problem] for problem in problems if found[problem].feasible], []
    while remaining:
        lowest = min(result.cost for result in remaining)
        ranked.append(next(result for result in remaining if result.cost - lowest < _TIE))
        remaining.remove(ranked[-1])
    return Ranking(tuple(ranked), unfit)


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
