"""The diagram of mean ranks, and which of them the tests tell apart."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from .....framework.support.arrays import Ints
from ....reporting.chart import Chart, distinct_labels, line_style
from ...statistics.ranks import RankTest
from ..analysis import Analysis


def rank_chart(study: Analysis, by: str) -> Chart:
    """`by` names the measure in the caption, if there are several."""
    names, ranking = study.across_problems
    assert ranking
    tests = "the sign test" if len(names) == 2 else "sign tests with Holm's correction"
    joined = f"optimizers that {tests} cannot tell apart"
    if ranking.control is not None:
        joined = f"{study.control} to the optimizers that {tests} cannot tell from it"
    caption = f"Mean ranks{by}; 1 is best. The dots of a bar join {joined} at the 5% level."
    draw = partial(_draw_ranks, study.algorithms, names, ranking)
    size = study.presentation.figure_inches or 7.0, 1.3 + 0.25 * len(names)
    return Chart("critical-difference", caption, draw, size)


def _draw_ranks(algorithms: list[str], names: list[str], ranking: RankTest, figure: Any) -> None:
    order = np.argsort(ranking.mean_ranks, kind="stable")
    ranks = ranking.mean_ranks[order]
    axes = figure.subplots()
    for row, index in enumerate(order):
        axes.plot(
            ranks[row],
            row,
            "o",
            color=line_style(algorithms.index(names[index]))["color"],
            markersize=7,
        )
        axes.annotate(f"{ranks[row]:.2f}", (ranks[row], row), (7, -3), textcoords="offset points")
    bars = _bars(order, ranking)
    for level, rows in enumerate(bars):
        heights = [len(names) - 0.2 + 0.35 * level] * len(rows)
        axes.plot(ranks[rows], heights, "o-", color="black", linewidth=2, markersize=5)
    axes.set_yticks(
        range(len(names)),
        distinct_labels([names[at] for at in order], int(6 * figure.get_figwidth())),
    )
    axes.set(
        xlim=(0.8, len(names) * (1 + 0.6 / figure.get_figwidth())),
        ylim=(len(names) + 0.35 * len(bars), -0.7),
    )
    axes.set(xticks=range(1, len(names) + 1), xlabel="Mean rank")
    test = "Sign test" if len(names) == 2 else "Friedman's test"
    axes.set_title(f"{test}: p = {ranking.p_value:.2g}", loc="right")


def _bars(order: Ints, ranking: RankTest) -> list[list[int]]:
    """The rows of each set of optimizers that cannot be told apart, or from the control."""
    rows = range(len(order))

    def are_joined(first: int, second: int) -> bool:
        return not ranking.differ(order[first], order[second])

    if ranking.control is not None:
        control = order.tolist().index(ranking.control)
        joined = [row for row in rows if are_joined(row, control)]
        return [joined] if joined[1:] else []
    bars: list[list[int]] = []
    for pair in combinations(rows, 2):
        if are_joined(*pair) and not any(set(pair) <= set(bar) for bar in bars):
            bar = list(pair)
            for row in rows:
                if row not in bar and all(are_joined(row, member) for member in bar):
                    bar.append(row)
            bars.append(sorted(bar))
    return bars
