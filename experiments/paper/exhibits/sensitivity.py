"""Table 14 and Fig. 6: every operation's optimum as demand, line haul and waiting cost rise."""

from functools import partial
from typing import Any

import numpy as np

from ....problems.operations.built_in import PAPER_OPERATIONS
from ...reporting.chart import PALETTE, Chart, plain_numbers
from ...reporting.table import MONEY, Column, Table
from ..causes import full_buses, misprinted_digit, published_baseline
from ..computation import SENSITIVITY, Computation
from ..published import published
from ..verdicts import Explanation, NumberCheck, calibrated, compare, of_kind
from .exhibit import Exhibit
from .plans import MFF_THRESHOLD

Costs = dict[tuple[str, str], float]

_ROWS = {
    "cost": "Total cost ($/day)",
    "saving": "Saving of MFV (%)",
    "rise": "Rise over the base case (%)",
}


def sensitivity_table(work: Computation) -> Exhibit:
    printed, costs = published()["sensitivity"], _optima(work)
    operations, rows, checks = printed["operations"], [], []
    for scenario, lines in printed["scenarios"].items():
        name = work.scenarios[scenario].name
        for kind, line in lines.items():
            row: dict[str, Any] = {"scenario": name, "quantity": _ROWS[kind]}
            for operation, number in zip(operations, line.split(), strict=True):
                ours = _entry(kind, costs, scenario, operation)
                if (kind, operation) != ("saving", "MFV"):
                    row[operation] = ours
                if number != "-":
                    checks += _check(work, kind, scenario, operation, number, ours)
            rows.append(row)
    columns = [
        Column("scenario", "Scenario"),
        Column("quantity", "Quantity"),
        *(Column(o, o, MONEY) for o in operations),
    ]
    note = "All are proven optima. A saving is a share of the other operation's cost."
    if costs["demand-x10", "MFC"] == costs["demand-x10", "SFC"]:
        note += " The paper leaves MFC blank at ten times the demand, where it equals SFC."
    table = Table("table14", "Optima in four scenarios", columns, rows, note)
    return Exhibit("Table 14: sensitivity", [table], checks)


def sensitivity_figure(work: Computation) -> Exhibit:
    costs = _optima(work)

    def draw(figure: Any) -> None:
        for axes, scenario in zip(figure.subplots(2, 2).flat, SENSITIVITY, strict=True):
            totals = np.array([costs[scenario, operation] for operation in PAPER_OPERATIONS]) / 1000
            colours = [PALETTE[0] if total == totals.min() else "#a9b4bf" for total in totals]
            bars = axes.bar(PAPER_OPERATIONS, totals, 0.7, color=colours)
            axes.bar_label(bars, fmt="{:,.1f}", padding=2, fontsize=8)
            axes.set(title=work.scenarios[scenario].name, ylim=(0, 1.14 * totals.max()))
            axes.grid(axis="x", visible=False)
            plain_numbers(axes.yaxis)
        figure.supylabel("Total cost ($1,000 a day)", fontsize="medium")

    caption = "Each operation's proven optimum in the four scenarios. The cheapest is in blue."
    return Exhibit("Fig. 6: sensitivity", [Chart("fig6", caption, draw, (7.0, 4.6))])


def _optima(work: Computation) -> Costs:
    return {(s, o): work.optimum(o, s).cost for s in SENSITIVITY for o in PAPER_OPERATIONS}


def _entry(kind: str, costs: Costs, scenario: str, operation: str) -> float:
    """A number of Table 14. `kind` is a key of `_ROWS`."""
    cost = costs[scenario, operation]
    if kind == "saving":
        return 100 * (1 - costs[scenario, "MFV"] / cost)
    return 100 * (cost / costs["base", operation] - 1) if kind == "rise" else cost


def _check(
    work: Computation, kind: str, scenario: str, operation: str, number: str, ours: float
) -> list[NumberCheck]:
    cause = partial(_cause, work, kind, scenario, operation, number)
    found = [compare("Table 14", f"{scenario}, {operation}, {kind}", number, ours, cause)]
    if kind != "cost" or scenario == "base":  # Tables 3-7 have the base costs
        found = of_kind("derived", found)
    return calibrated(found, MFF_THRESHOLD) if operation == "MFF" else found


def _cause(
    work: Computation, kind: str, scenario: str, operation: str, number: str
) -> Explanation | None:
    if kind != "cost":
        baseline = {("base", operation): work.optimum_without_full_buses(operation).cost}
        recomputed = _entry(kind, _optima(work) | baseline, scenario, operation)
        return published_baseline(work, operation, number, recomputed)
    if scenario == "base":
        return full_buses(work, operation)
    optimum = work.optimum(operation, scenario)
    return misprinted_digit(number, optimum.cost, optimum.proven_optimal)
