"""The diagram of critical differences: mean ranks, and which of them the tests tell apart."""

from functools import partial
from typing import Any

import numpy as np

from ....reporting.chart import Chart, label, line_style
from ...statistics.ranks import RankTest


def rank_chart(algorithms: list[str], names: list[str], ranking: RankTest, by: str) -> Chart:
    """The mean ranks of `names`, in the colours that they have among `algorithms`.

    `by` names the measure in the caption, if there are several.
    """
    tests = "the sign test" if len(names) == 2 else "Friedman's test and then Nemenyi's"
    caption = (
        f"Mean ranks{by}; 1 is best. A bar joins optimizers that {tests} cannot tell apart at the "
        "5% level."
    )
    draw = partial(_draw_ranks, algorithms, names, ranking)
    return Chart("critical-difference", caption, draw, (7.0, 1.5 + 0.27 * len(names)))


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
    last_joined = [
        max(row for row, other in enumerate(order) if not ranking.differ(index, other))
        for index in order
    ]
    bars = [
        (a, b) for a, b in enumerate(last_joined) if b > a and (a == 0 or b > last_joined[a - 1])
    ]
    for level, (first, last) in enumerate(bars):
        span = ranks[first] - 0.03, ranks[last] + 0.03
        axes.hlines(len(names) - 0.2 + 0.35 * level, *span, color="black", linewidth=3)
    axes.set_yticks(range(len(names)), [label(names[index]) for index in order])
    axes.set(xlim=(0.8, len(names) + 0.4), ylim=(len(names) + 0.35 * len(bars), -0.7))
    axes.set(xticks=range(1, len(names) + 1), xlabel="Mean rank")
    title = f"p = {ranking.p_value:.2g}"
    if len(names) > 2:
        title += f"; critical difference {ranking.critical_difference:.2f}"
    axes.set_title(title, loc="left")
