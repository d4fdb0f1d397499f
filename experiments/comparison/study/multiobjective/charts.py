"""Figures of fronts, and of how their hypervolume grew."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .....framework.support.arrays import Floats, step_function
from ....reporting.chart import Chart, label, name_ticks, panel_charts, plain_numbers
from ...runner.records import Record, RunRecord
from ...statistics.samples import quartiles
from ..report.charts import line_styles
from .analysis import FrontAnalysis, finite_front

_DOTS = {"color": "black", "marker": ".", "markersize": 3, "linestyle": "none"}
_REFERENCE_GREY = "#b8b8b8"
_MOST_DRAWN = 300  # of a front's points, where more would hide each other

Runs = dict[str, dict[str, list[Record]]]
"""The records of the tried runs, by problem and optimizer."""


def hypervolume_charts(study: FrontAnalysis) -> Iterator[Chart]:
    """None for runs that were stored without their earlier fronts."""
    caption = (
        "Hypervolume against evaluations: the median run, and the middle half. It is measured at "
        "1, 2, 3, 5 and 7 times each power of ten, and at the end. Beyond four objectives it is a "
        "rough estimate."
    )
    runs, styles = _runs(study), line_styles(study)
    problems = [
        problem
        for problem in runs
        if any(record.earlier_fronts for record in study.finished[problem])
    ]

    def draw(axes: Any, problem: str) -> None:
        for name, records in runs[problem].items():
            curves = [_hypervolumes(study, problem, record) for record in records]
            grid = sorted({evaluation for curve in curves for evaluation in curve})
            held = [step_function(list(c), list(c.values()), grid, before=0) for c in curves]
            low, middle, high = quartiles(np.array(held))
            axes.fill_between(grid, low, high, color=styles[name]["color"], alpha=0.15, linewidth=0)
            axes.plot(grid, middle, markevery=(len(axes.lines) % 3, 3), **styles[name])
        axes.set(title=label(problem, 32), xlabel="Evaluations", ylabel="Hypervolume", xscale="log")
        plain_numbers(axes.xaxis)

    width = study.presentation.figure_inches
    return panel_charts("hypervolume", caption, problems, draw, styles, width)


def front_charts(study: FrontAnalysis) -> Iterator[Chart]:
    """Attainment for two objectives, points in space for three, and parallel coordinates beyond."""
    runs, width = _runs(study), study.presentation.figure_inches
    objectives = {name: len(study.problems[name]["objectives"]) for name in runs}
    caption = (
        "Attainment: each line bounds what half of an optimizer's runs reached, and its band runs "
        "from what a quarter to what three quarters did. The axes end at the reference point."
    )
    flat = [name for name in runs if objectives[name] == 2]
    entries = line_styles(study) | {"Reference front": _DOTS}
    draw = partial(_draw_attainment, study, runs)
    yield from panel_charts("attainment", caption, flat, draw, entries, width, (3.2, 2.8))

    median = (
        "Each optimizer's run of median hypervolume, over the reference front in grey. A front of "
        f"over {_MOST_DRAWN} points is sampled."
    )
    pairs = [(problem, name) for problem in runs for name in runs[problem]]
    solid = [pair for pair in pairs if objectives[pair[0]] == 3]
    draw = partial(_draw_in_space, study)
    yield from panel_charts(
        "fronts-3d", median, solid, draw, {}, width, (2.6, 2.6), projection="3d"
    )
    many = [pair for pair in pairs if objectives[pair[0]] > 3]
    caption = f"{median} Each line is a point, scaled so that the reference runs from 0 to 1."
    draw = partial(_draw_parallel, study)
    yield from panel_charts("parallel-coordinates", caption, many, draw, {}, width, (3.2, 2.0))


def _runs(study: FrontAnalysis) -> Runs:
    found: Runs = defaultdict(lambda: defaultdict(list))
    for run in study.manifest["runs"]:
        if run["problem"] in study.reference_fronts and (record := study.record_of(run)):
            found[run["problem"]][run["algorithm"]].append(record)
    return found


def _hypervolumes(study: FrontAnalysis, problem: str, record: Record) -> dict[int, float]:
    """By evaluation, in rising order. A failed run has none."""
    if not isinstance(record, RunRecord):
        return {}
    fronts = {at: np.array(costs) for at, costs in record.earlier_fronts}
    fronts[record.evaluations or 1] = finite_front(record)
    measure = study.reference_fronts[problem].rough_hypervolume
    return {at: measure(front) if len(front) else 0.0 for at, front in fronts.items()}


def _draw_attainment(study: FrontAnalysis, runs: Runs, axes: Any, problem: str) -> None:
    reference, styles = study.reference_fronts[problem], line_styles(study)
    high = reference.point
    low = np.minimum(reference.best, high) - 0.04 * reference.span
    x = np.linspace(low[0], high[0], 800)
    for name, records in runs[problem].items():
        reached = [_attained(finite_front(record), x) for record in records]
        levels = np.quantile(reached, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")
        few, half, most = np.minimum(levels, high[1] + reference.span[1])
        band = {"color": styles[name]["color"], "alpha": 0.18, "linewidth": 0}
        axes.fill_between(x, few, most, step="post", **band)
        staggered = 37 * len(axes.lines) % 130, 130
        axes.step(x, half, where="post", markevery=staggered, **styles[name])
    axes.plot(*reference.front.T, **_DOTS)
    names = _objectives(study, problem)
    axes.set(title=label(problem, 40), xlabel=names[0], ylabel=names[1])
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.locator_params(nbins=5)
    plain_numbers(axes.xaxis)
    plain_numbers(axes.yaxis)


def _attained(front: Floats, x: Floats) -> Floats:
    """The least second objective that the front reaches within each value of the first."""
    points = front.reshape(-1, 2)
    return step_function(points[:, 0], points[:, 1], x, before=np.inf)


def _draw_in_space(study: FrontAnalysis, axes: Any, pair: tuple[str, str]) -> None:
    reference, style = study.reference_fronts[pair[0]], line_styles(study)[pair[1]]
    axes.plot(*_sampled(reference.front).T, **_DOTS | {"color": _REFERENCE_GREY})
    axes.plot(*_median_front(study, *pair).T, **style | {"linestyle": "none", "markersize": 2.5})
    names = _objectives(study, pair[0])
    axes.set(title=_title(pair), xlabel=names[0], ylabel=names[1], zlabel=names[2])
    axes.view_init(elev=25, azim=45)
    axes.set_box_aspect(None, zoom=0.82)  # or the layout would cut off the labels
    axes.locator_params(nbins=3)
    axes.tick_params(pad=-2)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.labelpad = -4


def _draw_parallel(study: FrontAnalysis, axes: Any, pair: tuple[str, str]) -> None:
    reference, names = study.reference_fronts[pair[0]], study.problems[pair[0]]["objectives"]
    fronts = _sampled(reference.front), _median_front(study, *pair)
    for front, colour in zip(
        fronts, (_REFERENCE_GREY, line_styles(study)[pair[1]]["color"]), strict=True
    ):
        scaled = (front - reference.best) / reference.span
        axes.plot(scaled.T, color=colour, linewidth=0.5, alpha=0.5)
    name_ticks(axes.xaxis, range(len(names)), names, room=36)
    axes.set(title=_title(pair), ylabel="Scaled value", xlim=(0, len(names) - 1))


def _median_front(study: FrontAnalysis, problem: str, algorithm: str) -> Floats:
    runs = study.measures["hypervolume"].groups[problem][algorithm]
    row = runs["score"].sort_values(kind="stable").index[(len(runs) - 1) // 2]
    front = finite_front(study.record_of(study.manifest["runs"][row]))
    return _sampled(front.reshape(-1, len(study.problems[problem]["objectives"])))


def _sampled(front: Floats) -> Floats:
    return np.random.default_rng(0).permutation(front)[:_MOST_DRAWN]


def _objectives(study: FrontAnalysis, problem: str) -> list[str]:
    unit, names = (study.problems[problem][key] for key in ("unit", "objectives"))
    return [f"{label(name)} ({label(unit)})" if unit else label(name) for name in names]


def _title(pair: tuple[str, str]) -> str:
    return f"{label(pair[1], 30)}\non {label(pair[0], 30)}"
