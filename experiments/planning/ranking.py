"""The operations' best plans in order, and how sure that order is."""

from dataclasses import dataclass, field
from typing import Any

from ...framework import Result
from ...framework.support.wording import capitalised, listed
from ...problems import OPERATIONS, Plan
from ..reporting.plan_views.caps import MORE_TIME, caps_in_words, shortfall
from ..reporting.plan_views.tables import defaults_table
from ..reporting.plan_views.words import operation_in_words
from ..reporting.table import MONEY, WHOLE, Column, Table

TIE = 0.005  # dollars a day


@dataclass(frozen=True)
class Ranking:
    """`results` has a run of `exact` per operation: cheapest first, and simpler first on a tie."""

    results: tuple[Result, ...]
    unfit_results: tuple[Result, ...] = ()
    """Those of the operations with no plan within the caps."""
    stopped: tuple[str, ...] = field(default=(), kw_only=True)
    """The operations whose proofs were stopped early, because they could not win."""

    @property
    def is_winner_certain(self) -> bool:
        """Whether no other operation can have a plan cheaper than the best."""
        least = self.results[0].cost - TIE
        return all(r.proven_infeasible for r in self.unfit_results) and all(
            r.lower_bound is not None and r.lower_bound > least for r in self.results[1:]
        )

    @property
    def unfit(self) -> dict[str, str]:
        """The operations with no plan within the caps, each with a sentence on what would do."""
        plans = ((result.solution, result.proven_infeasible) for result in self.unfit_results)
        return {plan.operation: shortfall(plan, proven, MORE_TIME) for plan, proven in plans}

    def nearest_miss(self) -> str:
        """For a ranking without results: what the operation nearest to the caps would need."""
        name = min(self.unfit_results, key=lambda result: result.violation).solution.operation
        if len(self.unfit_results) == 1:
            return self.unfit[name]
        return f"Of {listed(self.unfit)}, {name} comes nearest to the caps. {self.unfit[name]}"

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
                "optimal": proof_status(result)
                + ("; cannot win" if plan.operation in self.stopped else ""),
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

    def plans_dict(self) -> dict[str, Any]:
        """The recommended operation and every operation's plan, in types that JSON has."""
        return {"recommended": self.best.operation, "plans": list(map(plan_dict, self.results))}

    def assumptions(self) -> Table:
        """The defaults on which the comparison rests."""
        return defaults_table(self.best.scenario, self.services)

    def standing(self) -> str:
        """How the others compare, and how sure that is."""
        best, sentences = self.best, []
        tied = [r for r in self.results[1:] if r.cost - best.total_cost < TIE]
        for is_sure in (True, False):
            names = " and ".join(_in_words(r) for r in tied if r.proven_optimal == is_sure)
            if names:
                same = f"{capitalised(names)} would cost the same, and the simplest is recommended."
                sentences.append(same if is_sure else f"No cheaper plan was found for {names}.")
        for runner_up in self.results[len(tied) + 1 :][:1]:
            name, extra = _in_words(runner_up), runner_up.cost - best.total_cost
            if runner_up.proven_optimal:
                sentences.append(f"{capitalised(name)} would cost ${extra:,.2f} a day more.")
            else:
                sentences.append(f"The best plan found for {name} costs ${extra:,.2f} a day more.")
        caps = caps_in_words(best.scenario)
        room = best.total_cost - min(result.lower_bound or 0.0 for result in self.results)
        unsettled = [r.solution.operation for r in self.unfit_results if not r.proven_infeasible]
        if unproven := [r.solution.operation for r in self.results if r.lower_bound is None]:
            sentences.append(
                f"No proof holds for {' or '.join(unproven)}, so a cheaper plan may exist. "
                "`mixbus check` says why."
            )
        elif room < TIE and unsettled:
            sentences.append(
                f"{listed(unsettled)} may have a cheaper plan within the caps, though none was "
                "found in the time. The other operations have none."
            )
        elif room < TIE:
            sentences.append(
                "It is proven that none of the operations "
                + ("that fit" if self.unfit else "compared")
                + (" has a cheaper plan within the caps." if caps else " has a cheaper plan.")
            )
        else:
            sure = (
                "It is certain that this operation is the cheapest, but its"
                if self.is_winner_certain and len(self.results) > 1
                else "The"
            )
            sentences.append(
                f"{sure} proof was cut short: a plan up to ${room:,.2f} a day cheaper may "
                "exist. A longer --time-limit may close the gap."
            )
        if self.stopped:
            sentences.append(
                f"The search for {' and '.join(self.stopped)} was stopped once it could not win. "
                "Give --time-limit to go on with it."
            )
        return " ".join(sentences)


def _in_words(result: Result) -> str:
    return operation_in_words(result.solution.operation)


def proof_status(result: Result) -> str:
    """`proven`, or how far from the optimum the result may be."""
    if result.proven_optimal:
        return "proven"
    if result.lower_bound is None:
        return "not proven"
    return f"within {max((result.cost - result.lower_bound) / (abs(result.cost) or 1), 1e-5):.3%}"


def plan_dict(result: Result) -> dict[str, Any]:
    """The plan of a run on an operation, with what is proven of it, in types that JSON has."""
    return result.solution.to_dict() | {
        "evaluations": result.evaluations,
        "proven_optimal": result.proven_optimal,
        "lower_bound": result.lower_bound,
    }
