"""Figures of a study's gaps. An optimizer's place in the study sets its colour and marker."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .....framework.support.arrays import Floats, step_function
from ....reporting.chart import Chart, label, line_style, panel_charts, plain_numbers
from ...references import Reference
from ...statistics.samples import quartiles
from ..analysis import Analysis
from ..stored import StoredStudy

RELATIVE_TARGETS = {"Within 1%": 0.01, "Within 0.1%": 0.001, "At the reference cost": 0.0}
_LINEAR_BELOW = 0.01
_SCALE = (
    "The gap's axis is logarithmic, but linear below its first step, so that zero can be shown."
)


def line_styles(study: StoredStudy) -> dict[str, dict[str, Any]]:
    """Each optimizer's, which is the same in every figure."""
    return {name: line_style(at) | {"linewidth": 1.2} for at, name in enumerate(study.algorithms)}


class StudyCharts:
    """Figures of progress by evaluation, or else `by_seconds`."""

    def __init__(self, study: Analysis, by_seconds: bool = False) -> None:
        self._styles, self._width = line_styles(study), study.presentation.figure_inches
        self._references = study.pooled_references
        self._scale, self._suffix = ("Seconds", "-seconds") if by_seconds else ("Evaluations", "")
        if by_seconds:
            self._grid = study.tried["seconds"].max() * np.geomspace(1e-3, 1, 160)
        else:
            most = max(int(study.tried["charged"].where(~study.tried["failed"], 0).max()), 2)
            self._grid = np.unique(np.geomspace(1, most, 160).round())
        self._gaps: dict[str, dict[str, list[Floats]]] = {}
        """Per problem and optimizer: each traced run's gap at each point of the grid."""
        names = study.tried[["problem", "algorithm"]].to_numpy()
        for row, trace, gaps in study.progress():
            found = trace.times if by_seconds else trace.evaluations
            curves = self._gaps.setdefault(names[row, 0], {}).setdefault(names[row, 1], [])
            curves.append(step_function(found, gaps, self._grid, before=math.inf))
        self._final_gaps = {
            problem: {name: runs["gap"].tolist() for name, runs in by_algorithm.items()}
            for problem, by_algorithm in study.groups.items()
        }

    def convergence(self) -> Iterator[Chart]:
        caption = (
            f"Gap to the reference cost against {self._scale.lower()}: the median run, and the "
            f"middle half. A line starts once most runs have a feasible design. {_SCALE}"
        )
        name = f"convergence{self._suffix}"
        return self._by_problem(name, caption, self._convergence_panel, self._gaps, self._styles)

    def final_gaps(self) -> Iterator[Chart]:
        caption = "Gap to the reference cost at the end of each run, with the median and quartiles."
        finals = self._final_gaps
        if any(math.inf in gaps for by_name in finals.values() for gaps in by_name.values()):
            caption += " × counts the runs with no gap to show: they failed or were infeasible."
        return self._by_problem("final-gap", f"{caption} {_SCALE}", self._gap_panel, finals, {})

    def ecdf(self) -> Iterator[Chart]:
        """Its targets are shares of the reference, which mean nothing if that is an offset."""
        if all(self._references[problem].is_offset for problem in self._gaps):
            return
        caption = "The share of all runs, over all problems, that have reached each target."
        if not all(reference.is_relative for reference in self._references.values()):
            caption += " Where gaps are not shares, only reaching the reference counts."
        name, titles = f"ecdf{self._suffix}", list(RELATIVE_TARGETS)
        yield from panel_charts(name, caption, titles, self._ecdf_panel, self._styles, self._width)

    def _by_problem(
        self, name: str, caption: str, panel: Any, gaps: dict[str, Any], entries: Any
    ) -> Iterator[Chart]:
        def draw(axes: Any, problem: str) -> None:
            reference = self._references[problem]
            factor = 100 if reference.is_relative else 1
            axes.set_title(label(problem, 32))
            panel(axes, {name: factor * np.array(runs) for name, runs in gaps[problem].items()})
            _gap_axis(axes, reference)

        return panel_charts(name, caption, list(gaps), draw, entries, self._width)

    def _convergence_panel(self, axes: Any, gaps: dict[str, Floats]) -> None:
        for name, curves in gaps.items():
            low, middle, high = quartiles(curves)
            colour = self._styles[name]["color"]
            axes.fill_between(
                self._grid, low, high, step="post", color=colour, alpha=0.15, linewidth=0
            )
            self._curve(axes, name, middle)
        self._progress_axis(axes)

    def _gap_panel(self, axes: Any, gaps: dict[str, Floats]) -> None:
        for place, (name, final) in enumerate(gaps.items()):
            colour = self._styles[name]["color"]
            low, middle, high = quartiles(final)
            if math.isfinite(high):
                axes.bar(place, high - low, 0.7, low, color=colour, alpha=0.2)
            axes.plot([place - 0.35, place + 0.35], [middle, middle], color=colour)
            spread = place + np.linspace(-0.25, 0.25, len(final))
            axes.plot(spread, final, ".", color=colour, markersize=3.5)
            if lacking := np.count_nonzero(np.isinf(final)):
                above = axes.get_xaxis_transform()
                axes.text(place, 0.99, f"×{lacking}", transform=above, ha="center", va="top")
        axes.set_xlim(-0.6, len(gaps) - 0.4)
        axes.set_xticks(
            range(len(gaps)), [label(name, 18) for name in gaps], rotation=40, ha="right"
        )
        axes.grid(axis="x", visible=False)

    def _ecdf_panel(self, axes: Any, title: str) -> None:
        for name in self._styles:
            reached = [
                curve <= (RELATIVE_TARGETS[title] if self._references[problem].is_relative else 0)
                for problem, gaps in self._gaps.items()
                for curve in gaps.get(name, [])
            ]
            if reached:
                self._curve(axes, name, 100 * np.mean(reached, axis=0))
        axes.set(title=title, ylabel="Runs (%)", ylim=(-2, 102))
        self._progress_axis(axes)

    def _curve(self, axes: Any, name: str, values: Floats) -> None:
        """Markers are staggered, so that curves that coincide all show."""
        stride = max(len(self._grid) // 5, 1)
        first = stride * list(self._styles).index(name) // len(self._styles)
        style = self._styles[name] | {"markevery": (first, stride)}
        axes.step(self._grid, values, where="post", **style)

    def _progress_axis(self, axes: Any) -> None:
        axes.set(xlabel=self._scale, xscale="log", xlim=(self._grid[0], self._grid[-1]))
        plain_numbers(axes.xaxis)


def _gap_axis(axes: Any, reference: Reference) -> None:
    """Logarithmic, but linear below the least gap of interest."""
    finest = _LINEAR_BELOW if reference.is_relative else reference.tolerance or _LINEAR_BELOW
    least_power = math.floor(math.log10(finest))
    linear = 10.0**least_power
    top = max((6 if axes.texts else 2) * axes.dataLim.y1, 1.2 * linear)
    powers = np.arange(least_power, math.floor(math.log10(top)) + 1)
    stride = -(-len(powers) // 6)
    axes.set_yscale("symlog", linthresh=linear, linscale=max(0.5, 0.7 * stride))
    axes.set_yticks([0, *10.0 ** powers[::stride]])
    axes.set_ylim(-0.3 * linear, top)
    axes.set_ylabel("Gap (%)" if reference.is_relative else "Cost above reference")
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.6g}".replace("e+", "e"))
    axes.yaxis.set_ticks([], minor=True)
