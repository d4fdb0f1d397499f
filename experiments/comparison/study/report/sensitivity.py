"""A figure of the effect of each option that a grid varies."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ....reporting.chart import PALETTE, Chart, label, name_ticks, panel_charts
from ..analysis import Analysis

_MEAN = {"color": PALETTE[0], "marker": "o", "markersize": 4}
_VARIANT = {"color": "#777777", "marker": ".", "linestyle": "none", "markersize": 4}


def sensitivity_charts(study: Analysis, measure: str) -> Iterator[Chart]:
    """A panel for each option of each grid. `measure` names what the runs are ranked by."""
    scores = {grid: variant_scores(study, list(variants)) for grid, variants in study.grids.items()}

    def draw(axes: Any, subject: tuple[str, str]) -> None:
        grid, option = subject
        values = scores[grid].index.map(lambda name: study.grids[grid][name][option])
        levels = list(dict.fromkeys(values))
        with suppress(ValueError):  # Numbers go in rising order, or the line would mislead.
            levels = sorted(levels, key=float)
        at_levels = [scores[grid].loc[values == level] for level in levels]
        for place, at_level in enumerate(at_levels):
            spread = np.linspace(-0.15, 0.15, len(at_level) + 2)[1:-1]
            axes.plot(place + spread, at_level, **_VARIANT)
        axes.plot([at_level.mean() for at_level in at_levels], **_MEAN)
        name_ticks(axes.xaxis, range(len(levels)), levels, room=24)
        axes.set(title=label(grid.partition("[")[0]), xlabel=label(option), ylim=(0, 1))
        axes.set(xlim=(-0.4, len(levels) - 0.6), ylabel="Mean rank (0 is best)")

    subjects = [
        (grid, option)
        for grid, variants in study.grids.items()
        for option in next(iter(variants.values()))
        if len(scores[grid])
    ]
    caption = (
        f"The effect of each option. On each problem, a grid's runs are ranked by {measure}, "
        "from 0 to 1. A dot is one variant's mean rank, and the line is the mean over the other "
        "options' values. Ranks show which value is better, and not by how much."
    )
    entries, width = {"Mean": _MEAN, "A variant": _VARIANT}, study.presentation.figure_inches
    return panel_charts("sensitivity", caption, subjects, draw, entries, width)


def variant_scores(study: Analysis, variants: list[str]) -> pd.Series:
    """By variant, its runs' mean rank among these variants' runs, over the ranked problems."""
    by_problem = []
    for problem in study.ranked:
        runs = pd.concat(study.groups[problem].values())
        runs = runs.loc[runs["algorithm"].isin(variants)]
        ranks = (runs["place"].rank() - 0.5) / len(runs)
        by_problem.append(ranks.groupby(runs["algorithm"]).mean())
    return pd.DataFrame(by_problem).mean().reindex(variants).dropna()
