"""Figures of a study's gaps. An optimizer's place in the study sets its colour and marker."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .....framework.support.arrays import Floats, step_function
from ....reporting.chart import (
    Chart,
    distinct_labels,
    label,
    line_style,
    panel_charts,
    plain_numbers,
)
from ...references import Reference
from ...statistics.samples import quartiles
from ..analysis import Analysis
from ..stored import StoredStudy

RELATIVE_TARGETS = {"Within 1%": 0.01, "Within 0.1%": 0.001, "At the reference cost": 0.0}
_POINTS = 160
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
        self._study, self._by_seconds = study, by_seconds
        self._is_linear = study.measure == "error" and not by_seconds  # as in the CEC papers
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
        by_problem = self._study.tried.groupby("problem", sort=False)
        grids = {str(problem): self._grid(runs, self._is_linear) for problem, runs in by_problem}

        def panel(axes: Any, problem: str, gaps: dict[str, Floats]) -> None:
            for name, curves in gaps.items():
                curves[:, grids[problem] > self._end_of(problem, name)] = math.inf
            self._convergence_panel(axes, grids[problem], gaps)

        return self._by_problem(name, caption, panel, self._curves(grids), self._styles)

    def final_gaps(self) -> Iterator[Chart]:
        caption = "Gap to the reference cost at the end of each run, with the median and quartiles."
        finals = self._final_gaps
        if any(math.inf in gaps for by_name in finals.values() for gaps in by_name.values()):
            caption += " × counts the runs with no gap to show: they failed or were infeasible."
        # Many names, or long ones, need a larger panel.
        longest = max(map(len, distinct_labels(list(self._styles), 18)))
        size = (
            max(2.2, 0.22 * len(self._styles) + 0.05 * (longest - 18)),
            max(2.3, 1.5 + longest / 22),
        )

        def panel(axes: Any, problem: str, gaps: dict[str, Floats]) -> None:
            self._gap_panel(axes, gaps)

        return self._by_problem("final-gap", f"{caption} {_SCALE}", panel, finals, {}, size)

    def ecdf(self) -> Iterator[Chart]:
        """Its targets are shares of the reference, which mean nothing if that is an offset."""
        traced = self._study.tried.loc[self._study.tried["has_trace"]]
        if all(self._references[problem].is_offset for problem in traced["problem"].unique()):
            return
        caption = "The share of all runs, over all problems, that have reached each target."
        if not all(reference.is_relative for reference in self._references.values()):
            caption += " Where gaps are not shares, only reaching the reference counts."
        name, titles = f"ecdf{self._suffix}", list(RELATIVE_TARGETS)
        grid = self._grid(traced)
        panel = partial(self._ecdf_panel, grid, self._curves(dict.fromkeys(self._references, grid)))
        yield from panel_charts(name, caption, titles, panel, self._styles, self._width)

    def _grid(self, runs: pd.DataFrame, is_linear: bool = False) -> Floats:
        """The evaluations or seconds at which these runs are drawn."""
        if self._by_seconds:
            return self._study.tried["seconds"].max() * np.geomspace(1e-3, 1, _POINTS)
        most = max(int(runs["charged"].where(~runs["failed"], 0).max()), 2)
        return np.unique((np.linspace if is_linear else np.geomspace)(1, most, _POINTS).round())

    def _end_of(self, problem: str, name: str) -> float:
        """The evaluations after which a line would show a stall where the runs had only ended."""
        runs = self._study.groups[problem][name]
        if self._by_seconds or not self._study.sources or runs["success"].all():
            return math.inf
        return runs[["budget", "charged"]].astype(float).max().max()

    def _curves(self, grids: dict[str, Floats]) -> dict[str, dict[str, list[Floats]]]:
        """By problem and optimizer: each traced run's gap at each point of the problem's grid."""
        found: dict[str, dict[str, list[Floats]]] = {}
        names = self._study.tried[["problem", "algorithm"]].to_numpy()
        for row, trace, gaps in self._study.progress():
            problem, name = names[row]
            steps = trace.times if self._by_seconds else trace.evaluations
            curve = step_function(steps, gaps, grids[problem], before=math.inf)
            found.setdefault(problem, {}).setdefault(name, []).append(curve)
        return found

    def _by_problem(
        self,
        name: str,
        caption: str,
        panel: Any,
        gaps: dict[str, Any],
        entries: Any,
        size: tuple[float, float] = (2.2, 2.3),
    ) -> Iterator[Chart]:
        def draw(axes: Any, problem: str) -> None:
            reference = self._references[problem]
            factor = 100 if reference.is_relative else 1
            axes.set_title(label(problem, 32))
            panel(
                axes,
                problem,
                {name: factor * np.array(runs) for name, runs in gaps[problem].items()},
            )
            gap_axis(axes, reference, self._study.measure)

        return panel_charts(name, caption, list(gaps), draw, entries, self._width, size)

    def _convergence_panel(self, axes: Any, grid: Floats, gaps: dict[str, Floats]) -> None:
        for name, curves in gaps.items():
            low, middle, high = quartiles(curves)
            colour = self._styles[name]["color"]
            axes.fill_between(grid, low, high, step="post", color=colour, alpha=0.15, linewidth=0)
            self._curve(axes, name, grid, middle)
        self._progress_axis(axes, grid, self._is_linear)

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
        axes.set_xticks(range(len(gaps)), distinct_labels(list(gaps), 18), rotation=40, ha="right")
        axes.grid(axis="x", visible=False)

    def _ecdf_panel(
        self, grid: Floats, curves: dict[str, dict[str, list[Floats]]], axes: Any, title: str
    ) -> None:
        for name in self._styles:
            reached = [
                curve <= (RELATIVE_TARGETS[title] if self._references[problem].is_relative else 0)
                for problem, gaps in curves.items()
                for curve in gaps.get(name, [])
            ]
            if reached:
                self._curve(axes, name, grid, 100 * np.mean(reached, axis=0))
        axes.set(title=title, ylabel="Runs (%)", ylim=(-2, 102))
        self._progress_axis(axes, grid)

    def _curve(self, axes: Any, name: str, grid: Floats, values: Floats) -> None:
        """Markers are staggered, so that curves that coincide all show."""
        stride = max(len(grid) // 5, 1)
        first = stride * list(self._styles).index(name) // len(self._styles)
        style = self._styles[name] | {"markevery": (first, stride)}
        axes.step(grid, values, where="post", **style)

    def _progress_axis(self, axes: Any, grid: Floats, is_linear: bool = False) -> None:
        axes.set(xlabel=self._scale, xscale="linear" if is_linear else "log")
        axes.set_xlim(0 if is_linear else grid[0], grid[-1])
        if is_linear:
            axes.set_xticks([0, grid[-1] // 2, grid[-1]])
        plain_numbers(axes.xaxis)


def gap_axis(axes: Any, reference: Reference, measure: str) -> None:
    """Logarithmic, but linear below the least gap of interest if any line comes near that."""
    finest = _LINEAR_BELOW if reference.is_relative else reference.tolerance or _LINEAR_BELOW
    least_power, lowest = math.floor(math.log10(finest)), axes.dataLim.y0
    shows_zero = reference.is_relative or not 10 * finest < lowest < math.inf
    least_power = least_power if shows_zero else math.floor(math.log10(lowest))
    least = 10.0**least_power
    top = max((6 if axes.texts else 2) * axes.dataLim.y1, (1.2 if shows_zero else 12) * least)
    powers = np.arange(least_power, math.floor(math.log10(top)) + 1)
    stride = -(-len(powers) // 6)
    axes.set_yscale("symlog", linthresh=least, linscale=max(0.5, 0.7 * stride))
    axes.set_yticks([*([0] if shows_zero else []), *10.0 ** powers[::stride]])
    axes.set_ylim(-0.3 * least if shows_zero else 0.9 * least, top)
    plain = "Error" if measure == "error" else "Cost above reference"
    axes.set_ylabel("Gap (%)" if reference.is_relative else plain)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.6g}".replace("e+", "e"))
    axes.yaxis.set_ticks([], minor=True)
