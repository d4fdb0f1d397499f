"""The report's section on fixed targets above the optimum."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .....framework.support.wording import listed
from ....reporting.chart import Chart, panel_charts, plain_numbers
from ....reporting.report import Section
from ....reporting.table import WHOLE, Column, Table
from ..analysis import Analysis, on_common_problems
from ..runtimes import Runtimes
from .charts import line_styles
from .tables import long_table

_SHOWN = (1e1, 1e0, 1e-1, 1e-2, 1e-3, 1e-5, 1e-7)  # as in COCO's tables
_MOST_PANELS = 6


def targets_reached(runtimes: Runtimes) -> str:
    """A sentence on each optimizer's share of the targets."""
    shares = [f"{name} {share:.0%}" for name, share in runtimes.shares.items()]
    return (
        "The share of fixed targets reached, from 100 above the reference down to its tolerance, "
        f"is: {listed(shares, most=len(shares))}."
    )


def fixed_target_section(study: Analysis, runtimes: Runtimes) -> Section:
    """The runtime distribution, and the expected evaluations."""
    return Section("Fixed targets", [*_distribution_charts(study, runtimes), _table(runtimes)])


def _table(runtimes: Runtimes) -> Table:
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for each in runtimes.expected.to_dict("records"):
        names = {key: each[key] for key in ("problem", "algorithm")}
        row = rows.setdefault((each["problem"], each["algorithm"]), names)
        row[f"{each['target']:g}"] = each["expected_evaluations"]
        if each["target"] in _SHOWN:
            row["reached"] = f"{each['successes']:,} of {each['runs']:,}"
    columns = [
        Column("problem", "Problem"),
        Column("algorithm", "Optimizer"),
        *(Column(f"{target:g}", f"{target:g}", WHOLE, "never") for target in _SHOWN),
        Column("reached", "Reached the last", "s"),
    ]
    note = (
        "The evaluations that all runs spent before coming within each distance of the reference, "
        "divided by the number of runs that did. Instances of a function are pooled. runtimes.csv "
        "has every power of ten, with its successes."
    )
    title = "Expected evaluations to each target"
    return long_table("expected-evaluations", title, columns, list(rows.values()), note)


def _distribution_charts(study: Analysis, runtimes: Runtimes) -> Iterator[Chart]:
    common = on_common_problems(runtimes.runs)
    variables = common["instance"].map(
        {name: facts["variables"] for name, facts in study.problems.items()}
    )
    groups = {f"{n:,} variables": runs for n, runs in common.groupby(variables)}
    if not 0 < len(groups) <= _MOST_PANELS:
        groups = {"All problems": common}
    caption = (
        "Runtime distribution: the share of targets reached, over all functions, instances and "
        "runs. There are five targets for each power of ten, from 100 above the reference to 1e-8, "
        "or to the problem's tolerance. Restarts are not simulated, so lines end at the budget."
    )
    styles, width = line_styles(study), study.presentation.figure_inches

    def draw(axes: Any, title: str) -> None:
        budgets = np.geomspace(1, max(groups[title]["charged"].max(), 2), 200)
        for name, runs in groups[title].groupby("algorithm", sort=False):
            shares = 100 * runtimes.distribution(runs.index, budgets)
            staggered = 7 * len(axes.lines) % 40, 40
            axes.plot(budgets, shares, markevery=staggered, **styles[str(name)])
        axes.set(title=title, xscale="log", xlim=(1, budgets[-1]), ylim=(0, 101))
        axes.set(xlabel="Evaluations", ylabel="Targets reached (%)")
        plain_numbers(axes.xaxis)

    return panel_charts("runtime-distribution", caption, list(groups), draw, styles, width)
