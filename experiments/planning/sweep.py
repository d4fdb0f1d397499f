"""How the ranking of operations changes with one input."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...framework import InputError
from ...framework.objective import Progress
from ...framework.support.wording import capitalised, dollars, listed, suggest
from ...problems import OPERATIONS, Operation, Plan, Scenario
from ...problems.dispatch.rules import rule_caveats
from ...problems.fleets.fleets import Inapplicable
from ...problems.operations.built_in import PAPER_OPERATIONS
from ...problems.scenario.overrides import SCALES
from ...problems.scenario.scenario import require_scenario
from ...problems.scenario.validation import plain_key
from ..reporting.chart import Chart, label, legend, line_style, plain_numbers
from ..reporting.plan_views.ridership import RIDERSHIP_COLUMNS, has_ridership, ridership_in_words
from ..reporting.plan_views.tables import parameter_tables
from ..reporting.plan_views.words import operation_in_words
from ..reporting.report import Report, Reported, Section
from ..reporting.table import MONEY, Column, Table
from .candidates import TIME_LIMIT, compare_operations, operation_names, provable_problems
from .ranking import TIE, Ranking

MAX_VALUES = 200


@dataclass(frozen=True)
class Sweep(Reported):
    """A recommendation for each value of one parameter.

    Attributes:
        parameter: What was varied.
        values: The values that it took.
        recommendations: The ranking of the operations at each.
    """

    parameter: str
    values: tuple[Any, ...]
    recommendations: tuple[Ranking, ...]
    operations: tuple[str, ...]

    @property
    def costs(self) -> dict[str, list[float]]:
        """By operation, the total cost at each value; NaN where no plan fits the caps."""
        found = [{p.operation: p.total_cost for p in r.plans} for r in self.recommendations]
        return {name: [costs.get(name, math.nan) for costs in found] for name in self.operations}

    @property
    def winners(self) -> list[str]:
        """The recommended operation at each value.

        It is `none` where no plan fits the caps, and `no service` where the best runs nothing.
        """
        return [
            "none" if plan is None else plan.operation if plan.services else "no service"
            for plan in self._best_plans
        ]

    def findings(self) -> list[str]:
        """Where the winner changes."""
        shown = list(map(_shown, self.values))
        in_words = {name: operation_in_words(name) for name in self.operations}
        in_words["none"] = "no plan within the caps"
        winners = [in_words.get(name, name) for name in self.winners]
        changes = [
            f"Between {self.parameter} = {shown[i]} and {shown[i + 1]}, the best operation changes "
            f"from {winners[i]} to {winners[i + 1]}."
            for i in self._changes()
        ]
        constant = (
            f"{capitalised(winners[0])} is the best operation at every {self.parameter} tried."
        )
        unfit = [i for i, found in enumerate(self.recommendations) if not found.results]
        sentences = changes or [constant]
        if unproven := sum(not found.is_proven for found in self.recommendations):
            sentences[0] += f" That is not proven at {unproven} of the {len(shown)} values."
        sentences += [*self._best_fare(), *self._other_scales()]
        values_by_omission = defaultdict(list)
        for value, found in zip(shown, self.recommendations, strict=True):
            for omission in found.omissions():
                values_by_omission[omission].append(value)
        sentences += [
            omission
            if len(values) == len(shown)
            else f"At {self.parameter} = {listed(values)}: {omission}"
            for omission, values in values_by_omission.items()
        ]
        if unfit:
            miss = self.recommendations[unfit[-1]].nearest_miss()
            return [*sentences, f"At {self.parameter} = {shown[unfit[-1]]}: {miss}"]
        return [*sentences, *rule_caveats(self._first.best.scenario, self._first.best.dispatch)]

    def table(self) -> Table:
        """A row per value."""
        by_column = {"value": self.values, **self.costs, "winner": self.winners} | self._ridership()
        by_column["proven"] = [found.is_proven for found in self.recommendations]
        rows = [
            dict(zip(by_column, row, strict=True)) for row in zip(*by_column.values(), strict=True)
        ]
        columns = [Column("value", self.parameter, ".10g")]
        columns += [Column(name, name, MONEY) for name in self.operations]
        ridership = RIDERSHIP_COLUMNS if self._ridership() else ()
        columns += [Column("winner", "Best"), *ridership, Column("proven", "Proven")]
        note = f"Dispatch: {self._first.best.dispatch}. On a tie the simpler operation is best."
        if ridership:
            note += " Trips and subsidy are the best plan's. A negative subsidy is a profit."
        if any(found.unfit for found in self.recommendations):
            note += " A dash is for no plan within the caps."
        if any(found.left_out for found in self.recommendations):
            note += " An operation that does not apply has a dash."
        return Table("sweep", "Total cost ($/day)", columns, rows, note)

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus sweep --json` prints. A cost is None where no plan fits the caps."""
        costs = {
            name: [None if math.isnan(cost) else cost for cost in by_value]
            for name, by_value in self.costs.items()
        }
        swept = {"parameter": self.parameter, "values": list(self.values), "costs": costs}
        return swept | self._ridership() | {"winners": self.winners, "findings": self.findings()}

    def assumptions(self) -> Table:
        """The defaults on which the sweep rests."""
        return self._first.assumptions()

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        caption = "Each operation's cost, and its excess over the best."
        if self._changes():
            caption += " The winner changes within a shaded band."
        costs = [Chart("sweep", caption, self._draw, (8.0, 3.6)), self.table()]
        town = self._first.best.scenario
        remark = f"{self.parameter} varies. Here it has the first of its values that gives a plan."
        inputs = [remark, *parameter_tables(town, self._first.services)]
        sections = [Section("Costs", costs), Section("Inputs and assumptions", inputs)]
        title = f"{town.name}: varying {self.parameter}"
        return Report("sweep", title, self.findings(), sections)

    @property
    def _first(self) -> Ranking:
        """The ranking at the first value that has a plan."""
        return next(found for found in self.recommendations if found.results)

    @property
    def _best_plans(self) -> list[Plan | None]:
        return [found.best if found.results else None for found in self.recommendations]

    def _ridership(self) -> dict[str, list[float | None]]:
        """The best plan's figures at each value, if the scenario puts them in question."""
        plans = self._best_plans
        if not any(plan and has_ridership(plan.scenario) for plan in plans):
            return {}
        names = "trips", "lost_trips", "revenue", "subsidy"
        return {name: [plan and getattr(plan, name) for plan in plans] for name in names}

    def _best_fare(self) -> list[str]:
        """A sentence or more on it, if the fare is what varies."""
        plans = [plan for plan in self._best_plans if plan]
        if len({plan.scenario.parameters.fare for plan in plans}) < 2:
            return []
        best = min(plans, key=lambda plan: plan.total_cost)
        if max(plan.total_cost for plan in plans) - best.total_cost < TIE:
            fixed = "" if "lost" in best.breakdown else ", since demand_sensitivity is 0"
            return [f"The fare does not change the total{fixed}."]
        sentence = (
            f"Of the fares tried, {best.scenario.parameters.fare:.10g} gives the least total, "
            f"{dollars(best.total_cost)} a day."
        )
        return [" ".join([sentence, *ridership_in_words(best)])]

    def _other_scales(self) -> list[str]:
        """A warning, if what varies is how lost trips are priced."""
        given = [plan.scenario.parameters for plan in self._best_plans if plan]
        curves = {(each.demand_sensitivity, each.usual_trip_cost) for each in given}
        if len(curves) < 2 or not any(sensitivity for sensitivity, _ in curves):
            return []
        return [
            f"Each {self.parameter} puts another price on a lost trip, so compare totals only "
            "within a row."
        ]

    def _changes(self) -> list[int]:
        """The positions of the values after which the winner changes."""
        return [i for i, (before, after) in enumerate(pairwise(self.winners)) if before != after]

    def _draw(self, figure: Any) -> None:
        totals, excess = figure.subplots(1, 2)
        is_numeric = all(isinstance(value, float) for value in self.values)
        x = np.array(self.values if is_numeric else range(len(self.values)))
        lowest = np.fmin.reduce(list(self.costs.values()))
        for index, costs in enumerate(self.costs.values()):
            style = line_style(index) | {"linewidth": 1.2}
            totals.plot(x, costs, **style)
            excess.plot(x, 100 * (costs - lowest) / np.abs(lowest), **style)
        for axes in (totals, excess):
            axes.set_xlabel(label(self.parameter, 40))
            if not is_numeric:
                axes.set_xticks(x, [label(str(value), 14) for value in self.values])
            elif x[0] > 0 and x[-1] / x[0] > 30:
                axes.set_xscale("log")
                axes.set_xticks(x[:: -(-len(x) // 8)])
                plain_numbers(axes.xaxis)
            for i in self._changes():
                axes.axvspan(x[i], x[i + 1], color="black", alpha=0.07, linewidth=0)
        for i in self._changes():
            change = f"{label(self.winners[i])} → {label(self.winners[i + 1])}"
            totals.annotate(
                change,
                (x[i], 0.98),
                (2, 0),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                va="top",
                rotation=90,
                fontsize=8,
            )
        totals.set_ylabel("Total cost ($/day)")
        excess.set_ylabel("Above the best (%)")
        plain_numbers(totals.yaxis)
        legend(figure, totals.lines, self.operations)


def sweep(
    scenario: Scenario,
    parameter: str,
    values: Sequence[Any],
    operations: Sequence[str] = PAPER_OPERATIONS,
    *,
    dispatch: str | None = None,
    time_limit: float = TIME_LIMIT,
    progress: Progress | None = None,
) -> Sweep:
    """Rank the operations at each value of one parameter.

    Args:
        scenario: The town.
        parameter: Named as for `--set`. `demand` and `line_haul` stand for their scale factors.
        values: The values to try.
        operations: Registered names.
        dispatch: The rule for all of them; by default `paper`, or `cheapest` if any has no
            thresholds.
        time_limit: Seconds for each proof.
        progress: Called with the work done and the total.

    Returns:
        Each operation's cost at each value, and the winners.

    Raises:
        InputError: If the parameter or a value is wrong, or no plan fits the caps.

    Example:
        >>> from mixbus.experiments import sweep
        >>> from mixbus.problems import load_scenario
        >>> sweep(load_scenario("base"), "demand", [0.5, 5], ["SFC", "SFF"]).winners
        ['SFF', 'SFC']
    """
    parameter = f"{parameter}_scale" if f"{parameter}_scale" in SCALES else parameter
    operations = operation_names(operations)
    values = values.split(",") if isinstance(values, str) else values
    if not 1 <= len(values) <= MAX_VALUES:
        raise InputError(f"Give from 1 to {MAX_VALUES} values of {parameter}, not {len(values)}.")
    try:
        values = sorted({float(value) for value in values})
    except (TypeError, ValueError):
        values = [v if isinstance(v, str) else "/".join(map(str, np.ravel(v))) for v in values]
    scenarios = [require_scenario(scenario).override({parameter: value}) for value in values]
    if dispatch is None and any(
        OPERATIONS[name].default_dispatch(varied) != "paper"
        for name in operations
        for varied in scenarios
    ):
        dispatch = "cheapest"  # With different rules, the sweep would compare those too.
    for value, varied in zip(values, scenarios, strict=True):  # Refuse before solving for any.
        try:
            problems = provable_problems(varied, operations, dispatch)[0]
        except Inapplicable as reason:
            raise InputError(f"At {parameter} = {_shown(value)}: {reason}") from None
        _require_read(parameter, problems)
    recommendations = []
    for varied in scenarios:
        recommendations.append(compare_operations(varied, operations, dispatch, time_limit))
        if progress:
            progress(len(recommendations), len(scenarios))
    if not any(found.results for found in recommendations):
        raise InputError(f"{scenario.source}: {recommendations[-1].nearest_miss()}")
    return Sweep(parameter, tuple(values), tuple(recommendations), operations)


def _require_read(parameter: str, problems: Sequence[Operation]) -> None:
    """Refuse to vary an attribute that no service reads, since all costs would be the same."""
    *place, name = plain_key(parameter).split(".")
    read = {each for problem in problems for each in problem.attributes_read}
    if place[2:][-1:] == ["attributes"] and name not in read:
        hint = suggest(name, sorted(read)) if read else "Name an operation that does, with -o."
        raise InputError(f"None of the operations reads the attribute {name!r}. {hint}")


def _shown(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
