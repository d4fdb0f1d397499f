"""The operations' best plans in order, and how sure that order is."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...framework import Result
from ...framework.support.wording import capitalised, listed
from ...problems import OPERATIONS, Plan
from ..reporting.plan_views.caps import MORE_TIME, caps_in_words, shortfall
from ..reporting.plan_views.ridership import RIDERSHIP_COLUMNS, has_ridership, rider_cost_label
from ..reporting.plan_views.tables import defaults_table
from ..reporting.plan_views.words import operation_in_words
from ..reporting.table import MONEY, WHOLE, Column, Table

TIE = 0.005  # Costs within this many dollars a day count as equal.


@dataclass(frozen=True)
class Ranking:
    """`results` has a run of `exact` per operation: cheapest first, and simpler first on a tie."""

    results: tuple[Result, ...]
    unfit_results: tuple[Result, ...] = ()
    """The runs of the operations that have no plan within the caps."""
    stopped: tuple[str, ...] = field(default=(), kw_only=True)
    """The operations whose proofs were stopped early, because they could not win."""
    left_out: dict[str, str] = field(default_factory=dict, kw_only=True, hash=False)
    """The operations that do not apply to the scenario or the rule, each with the reason."""

    @property
    def is_winner_certain(self) -> bool:
        """Whether no other operation can have a plan cheaper than the best."""
        least = self.results[0].cost - TIE
        return all(r.proven_infeasible for r in self.unfit_results) and all(
            r.lower_bound is not None and r.lower_bound > least for r in self.results[1:]
        )

    @property
    def unfit(self) -> dict[str, str]:
        """The operations with no plan within the caps, each with the caps that it needs."""
        plans = ((result.solution, result.proven_infeasible) for result in self.unfit_results)
        return {plan.operation: shortfall(plan, proven, MORE_TIME) for plan, proven in plans}

    def omissions(self) -> list[str]:
        """A sentence or two on each reason for which operations were left out."""
        by_reason = defaultdict(list)
        for name, reason in self.left_out.items():
            by_reason[reason].append(name)
        return [f"Not compared: {listed(names)}. {reason}" for reason, names in by_reason.items()]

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
        """The names of all that were compared."""
        return [result.solution.operation for result in self.results + self.unfit_results]

    @property
    def services(self) -> list[str]:
        """The services of all the operations, without repeats."""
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
        town = (self.results + self.unfit_results)[0].solution.scenario
        columns = [
            Column("operation", ""),
            Column("service", "Operation"),
            Column("total_cost", "Total", MONEY),
            Column("agency_cost", "Agency", MONEY),
            Column("rider_cost", rider_cost_label(town), MONEY),
            *(RIDERSHIP_COLUMNS if has_ridership(town) else ()),
            Column("cost_per_trip", "Per trip", MONEY),
            Column("buses", "Buses", WHOLE),
            Column("optimal", "Optimal?"),
        ]
        rows = []
        for result in self.results + self.unfit_results:
            plan = result.solution
            row = {"operation": plan.operation, "service": capitalised(_in_words(result))}
            if result.feasible:
                stopped = "; cannot win" if plan.operation in self.stopped else ""
                row |= plan.to_dict() | {"buses": plan.buses}
                row["optimal"] = proof_status(result) + stopped
            else:
                row["optimal"] = "no plan fits" if result.proven_infeasible else "no plan found"
            rows.append(row)
        return Table("operations", "The operations compared ($/day)", columns, rows)

    def plans_dict(self) -> dict[str, Any]:
        """The recommended operation and every operation's plan, in types that JSON has."""
        return {"recommended": self.best.operation, "plans": list(map(plan_dict, self.results))}

    def assumptions(self) -> Table:
        """The defaults on which the comparison rests."""
        return defaults_table(self.best.scenario, self.services)

    def standing(self) -> str:
        """How the others compare, and how sure that is."""
        sentences = [*self._runners_up(), self._certainty()]
        if self.stopped:
            sentences.append(
                f"The search for {' and '.join(self.stopped)} was stopped once it could not win. "
                "Give --time-limit to go on with it."
            )
        return " ".join(sentences)

    def _runners_up(self) -> Iterator[str]:
        """Sentences on the operations that tie with the best, and on the next after them."""
        if not self.best.services:
            return  # Every operation can run nothing.
        least = self.best.total_cost
        tied = [result for result in self.results[1:] if result.cost - least < TIE]
        if names := " and ".join(_in_words(r) for r in tied if r.proven_optimal):
            yield f"{capitalised(names)} would cost the same, and the simplest is recommended."
        if names := " and ".join(_in_words(r) for r in tied if not r.proven_optimal):
            yield f"No cheaper plan was found for {names}."
        if dearer := self.results[len(tied) + 1 :]:
            name, extra = _in_words(dearer[0]), dearer[0].cost - least
            if dearer[0].proven_optimal:
                yield f"{capitalised(name)} would cost ${extra:,.2f} a day more."
            else:
                yield f"The best plan found for {name} costs ${extra:,.2f} a day more."

    def _certainty(self) -> str:
        """Whether a cheaper plan may exist."""
        if unproven := [r.solution.operation for r in self.results if r.lower_bound is None]:
            return (
                f"No proof holds for {' or '.join(unproven)}, so a cheaper plan may exist. "
                "`mixbus check` says why."
            )
        gap = self.best.total_cost - min(result.lower_bound or 0.0 for result in self.results)
        if gap >= TIE:
            is_certain = self.is_winner_certain and len(self.results) > 1
            certain = "It is certain that this operation is the cheapest, but its"
            return (
                f"{certain if is_certain else 'The'} proof was cut short: a plan up to "
                f"${gap:,.2f} a day cheaper may exist. A longer --time-limit may close the gap."
            )
        if names := [r.solution.operation for r in self.unfit_results if not r.proven_infeasible]:
            return (
                f"{listed(names)} may have a cheaper plan within the caps, though none was "
                "found in the time. The other operations have none."
            )
        which = "that fit" if self.unfit else "compared"
        within = " within the caps" if caps_in_words(self.best.scenario) else ""
        return f"It is proven that none of the operations {which} has a cheaper plan{within}."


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
