"""The diagram of critical differences: mean ranks, and which of them the tests tell apart."""

from functools import partial
from typing import Any

import numpy as np

from .....framework.support.arrays import Ints
from ....reporting.chart import Chart, label, line_style
from ...statistics.ranks import RankTest
from ..analysis import Analysis


def rank_chart(study: Analysis, by: str) -> Chart:
    """`by` names the measure in the caption, if there are several."""
    names, ranking = study.across_problems
    assert ranking
    tests = "the sign test" if len(names) == 2 else "Friedman's test and then Nemenyi's"
    joined = f"optimizers that {tests} cannot tell apart"
    if ranking.control is not None:
        tests = tests.replace("Nemenyi's", "Holm's procedure")
        joined = f"{study.control} to the optimizers that {tests} cannot tell from it"
    caption = f"Mean ranks{by}; 1 is best. A bar joins {joined} at the 5% level."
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
    for level, (first, last) in enumerate(bars):
        span = ranks[first] - 0.03, ranks[last] + 0.03
        axes.hlines(len(names) - 0.2 + 0.35 * level, *span, color="black", linewidth=3)
    axes.set_yticks(
        range(len(names)), [label(names[index], int(6 * figure.get_figwidth())) for index in order]
    )
    axes.set(
        xlim=(0.8, len(names) * (1 + 0.6 / figure.get_figwidth())),
        ylim=(len(names) + 0.35 * len(bars), -0.7),
    )
    axes.set(xticks=range(1, len(names) + 1), xlabel="Mean rank")
    title = f"p = {ranking.p_value:.2g}"
    if len(names) > 2 and ranking.control is None:
        title += f"; critical difference {ranking.critical_difference:.2f}"
    axes.set_title(title, loc="right")


def _bars(order: Ints, ranking: RankTest) -> list[tuple[int, int]]:
    """The first and last rows of each set of optimizers that cannot be told apart."""

    def joined_to(index: int) -> list[int]:
        return [row for row, other in enumerate(order) if not ranking.differ(index, other)]

    if ranking.control is not None:
        rows = joined_to(ranking.control)
        return [(rows[0], rows[-1])] if rows[1:] else []
    last = [joined_to(index)[-1] for index in order]
    return [(a, b) for a, b in enumerate(last) if b > a and (a == 0 or b > last[a - 1])]
