"""Attainment plots: what share of an optimizer's runs reach each pair of costs."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....reporting.chart import (
    Chart,
    label,
    legend,
    line_style,
    pages,
    panel_rows,
    panels,
    plain_numbers,
)
from .analysis import FrontAnalysis, finite_front
from .indicators import CORNER

_PANELS = 4


def attainment_charts(study: FrontAnalysis) -> Iterator[Chart]:
    caption = (
        "Attainment: each line bounds what half of an optimizer's runs reached, and its band runs "
        "from what a quarter to what three quarters did. The axes end at the reference point."
    )
    flat = [
        name for name, reference in study.reference_fronts.items() if reference.front.shape[1] == 2
    ]
    for name, shown in pages("attainment", flat, _PANELS):
        size = (8.0, 4.6 if len(shown) == 1 else 0.6 + 3.2 * panel_rows(shown, 2))
        yield Chart(name, caption, partial(_draw_attainment, study, shown), size)


def _draw_attainment(study: FrontAnalysis, problems: Sequence[str], figure: Any) -> None:
    from matplotlib.lines import Line2D

    styles = {name: line_style(index) for index, name in enumerate(study.algorithms)}
    dots: dict[str, Any] = {"color": "black", "marker": ".", "markersize": 4, "linestyle": "none"}
    for axes, problem in panels(figure, problems, 2):
        reference = study.reference_fronts[problem]
        low = reference.best - 0.04 * reference.span
        high = reference.best + CORNER * reference.span
        x = np.linspace(low[0], high[0], 800)
        for algorithm, style in styles.items():
            reached = [_attained(front, x) for front in _fronts(study, problem, algorithm)]
            if not reached:
                continue
            levels = np.quantile(reached, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")
            few, half, most = np.minimum(levels, high[1] + reference.span[1])
            band = {"color": style["color"], "alpha": 0.18, "linewidth": 0}
            axes.fill_between(x, few, most, step="post", **band)
            staggered = 37 * len(axes.lines) % 130, 130
            axes.step(x, half, where="post", linewidth=1.1, markevery=staggered, **style)
        axes.plot(*reference.front.T, **dots)
        unit, objectives = (study.problems[problem][key] for key in ("unit", "objectives"))
        names = [f"{label(name)} ({label(unit)})" if unit else label(name) for name in objectives]
        axes.set(title=label(problem, 40), xlabel=names[0], ylabel=names[1])
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.locator_params(nbins=5)
        plain_numbers(axes.xaxis)
        plain_numbers(axes.yaxis)
    handles = [Line2D([], [], **style) for style in (*styles.values(), dots)]
    legend(figure, handles, [*styles, "Reference front"])


def _fronts(study: FrontAnalysis, problem: str, algorithm: str) -> Iterator[np.ndarray]:
    for run in study.manifest["runs"]:
        is_its = (run["problem"], run["algorithm"]) == (problem, algorithm)
        if is_its and run["key"] in study.records:
            yield finite_front(study.record_of(run))


def _attained(front: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The least second objective that the front reaches within each value of the first."""
    points = front.reshape(-1, 2)
    return np.append(np.inf, points[:, 1])[np.searchsorted(points[:, 0], x, side="right")]
