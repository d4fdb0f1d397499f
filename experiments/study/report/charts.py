"""A study's figures. An optimizer's colour is set by its place in the study."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ....framework.support.arrays import Floats
from ....framework.support.tolerance import RELATIVE
from ...reporting.chart import Chart, label, legend, line_style, plain_numbers
from ...statistics.ranks import Ranking
from ..results import RUN, StudyResults

_PANELS = 9
_TARGETS = {"Within 1%": 0.01, "Within 0.1%": 0.001, "At the reference cost": RELATIVE}


class StudyCharts:
    def __init__(self, results: StudyResults) -> None:
        self._styles = {name: line_style(i) for i, name in enumerate(results.algorithms)}
        finished = results._finished
        most = max(int(finished["evaluations"].to_numpy().max()), 2)
        self._grid = np.unique(np.geomspace(1, most, 160).round())
        self._gaps: dict[tuple[str, str], dict[str, list[Floats]]] = {}
        """Per problem and optimizer: each run's gap after each number of evaluations."""
        traces = results.traces
        steps, rows_of = traces[["evaluation", "cost"]].to_numpy(), traces.groupby(RUN).indices
        for *run, reference in finished[[*RUN, "reference_cost"]].itertuples(index=False):
            trace = steps[rows_of.get(tuple(run), [])]
            gaps = np.append(np.nan, np.maximum(trace[:, 1] / reference - 1, 0))
            curve = gaps[np.searchsorted(trace[:, 0], self._grid, side="right")]
            self._gaps.setdefault((run[0], run[1]), {}).setdefault(run[2], []).append(curve)

    def convergence(self) -> Iterator[Chart]:
        caption = "Gap to the reference cost by evaluation: the median run, and the middle half."
        return self._by_problem("convergence", caption, self._convergence_panel, "Evaluations")

    def final_gaps(self) -> Iterator[Chart]:
        caption = "Gap to the reference cost at the end of each run, with the median and quartiles."
        return self._by_problem("final-gap", caption, self._gap_panel, "")

    def ecdf(self) -> Chart:
        caption = "The share of all runs, over all problems, that have reached each target."
        return Chart("ecdf", caption, self._draw_ecdf, (8.0, 3.2))

    def critical_difference(self, names: list[str], ranking: Ranking) -> Chart:
        caption = (
            "Mean ranks; 1 is best. A bar joins optimizers that Nemenyi's test cannot tell apart "
            "at the 5% level."
        )
        draw = partial(self._draw_ranks, names, ranking)
        return Chart("critical-difference", caption, draw, (7.0, 1.5 + 0.27 * len(names)))

    def _by_problem(self, name: str, caption: str, panel: Any, x_label: str) -> Iterator[Chart]:
        problems = list(self._gaps)
        for page, first in enumerate(range(0, len(problems), _PANELS), start=1):
            shown = problems[first : first + _PANELS]
            columns = 2 if len(shown) == 4 else min(len(shown), 3)
            rows = math.ceil(len(shown) / columns)
            draw = partial(self._draw_panels, shown, (rows, columns), panel, x_label)
            yield Chart(
                name + (f"-{page}" if page > 1 else ""), caption, draw, (8.0, 1.0 + 2.3 * rows)
            )

    def _draw_panels(
        self,
        problems: list[tuple[str, str]],
        shape: tuple[int, int],
        panel: Any,
        x_label: str,
        figure: Any,
    ) -> None:
        for index, (scenario, operation) in enumerate(problems, start=1):
            axes = figure.add_subplot(
                *shape, index, title=f"{label(scenario, 24)}, {label(operation)}"
            )
            axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
            panel(axes, {n: 100 * np.array(c) for n, c in self._gaps[scenario, operation].items()})
            axes.set_ylim(-0.003, max(1.5 * axes.dataLim.y1, 0.012))
            plain_numbers(axes.yaxis)
        figure.supylabel("Gap (%)", fontsize="medium")
        if x_label:
            figure.supxlabel(x_label, fontsize="medium")
        self._legend(figure)

    def _convergence_panel(self, axes: Any, gaps: dict[str, Floats]) -> None:
        for name, curves in gaps.items():
            low, middle, high = np.quantile(curves, (0.25, 0.5, 0.75), axis=0)
            style = self._styles[name]
            axes.fill_between(
                self._grid, low, high, step="post", color=style["color"], alpha=0.15, linewidth=0
            )
            axes.step(self._grid, middle, where="post", linewidth=1.3, **style)
        self._evaluation_axis(axes)

    def _gap_panel(self, axes: Any, gaps: dict[str, Floats]) -> None:
        for place, (name, curves) in enumerate(gaps.items()):
            final, colour = curves[:, -1], self._styles[name]["color"]
            low, middle, high = np.quantile(final, (0.25, 0.5, 0.75))
            axes.bar(place, high - low, 0.7, low, color=colour, alpha=0.2)
            axes.hlines(middle, place - 0.35, place + 0.35, color=colour)
            axes.plot(
                place + np.linspace(-0.25, 0.25, len(final)),
                final,
                ".",
                color=colour,
                markersize=3.5,
            )
        axes.set_xticks(
            range(len(gaps)), [label(name, 18) for name in gaps], rotation=40, ha="right"
        )
        axes.grid(axis="x", visible=False)

    def _draw_ecdf(self, figure: Any) -> None:
        panels = figure.subplots(1, len(_TARGETS), sharey=True)
        for axes, (title, target) in zip(panels, _TARGETS.items(), strict=True):
            for name, style in self._styles.items():
                if curves := [c for gaps in self._gaps.values() for c in gaps.get(name, [])]:
                    axes.step(
                        self._grid,
                        100 * (np.array(curves) <= target).mean(axis=0),
                        where="post",
                        **style,
                    )
            axes.set(title=title, xlabel="Evaluations", ylim=(-2, 102))
            self._evaluation_axis(axes)
        panels[0].set_ylabel("Runs (%)")
        self._legend(figure)

    def _draw_ranks(self, names: list[str], ranking: Ranking, figure: Any) -> None:
        order = np.argsort(ranking.mean_ranks, kind="stable")
        ranks, critical = ranking.mean_ranks[order], ranking.critical_difference or 0.0
        axes = figure.subplots()
        for row, index in enumerate(order):
            axes.plot(ranks[row], row, "o", color=self._styles[names[index]]["color"], markersize=7)
            axes.annotate(
                f"{ranks[row]:.2f}", (ranks[row], row), (7, -3), textcoords="offset points"
            )
        last_joined = np.searchsorted(ranks, ranks + critical, side="right") - 1
        bars = [
            (a, b)
            for a, b in enumerate(last_joined)
            if b > a and (a == 0 or b > last_joined[a - 1])
        ]
        for level, (first, last) in enumerate(bars):
            span = ranks[first] - 0.03, ranks[last] + 0.03
            axes.hlines(len(names) - 0.2 + 0.35 * level, *span, color="black", linewidth=3)
        axes.set_yticks(range(len(names)), [label(names[index]) for index in order])
        axes.set(xlim=(0.8, len(names) + 0.4), ylim=(len(names) + 0.35 * len(bars), -0.7))
        axes.set(xticks=range(1, len(names) + 1), xlabel="Mean rank")
        axes.set_title(f"Critical difference: {critical:.2f}", loc="left")

    def _evaluation_axis(self, axes: Any) -> None:
        axes.set(xscale="log", xlim=(1, self._grid[-1]))
        plain_numbers(axes.xaxis)

    def _legend(self, figure: Any) -> None:
        from matplotlib.lines import Line2D

        legend(
            figure,
            [Line2D([], [], linewidth=2, **s) for s in self._styles.values()],
            list(self._styles),
        )
