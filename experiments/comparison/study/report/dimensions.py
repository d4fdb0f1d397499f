"""Figures of error and effort against dimension, for functions that a study has in several."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....reporting.chart import Chart, label, panel_charts, plain_numbers
from ..analysis import Analysis
from .charts import gap_axis, line_styles


def dimension_charts(study: Analysis) -> Iterator[Chart]:
    """A panel for each such function. That of effort needs a run that reached the reference."""
    rows = by_dimension(study)
    styles, width = line_styles(study), study.presentation.figure_inches

    def draw_lines(axes: Any, family: str, column: str) -> pd.DataFrame:
        shown = rows.loc[rows["family"] == family]
        for name, own in shown.groupby("algorithm", sort=False):
            axes.plot(own["variables"], own[column].replace(np.inf, np.nan), **styles[str(name)])
        sizes = shown["variables"].unique()
        axes.set(title=label(family, 32), xlabel="Variables", xscale="log")
        axes.set_xlim(sizes[0] / 1.15, sizes[-1] * 1.15)
        axes.set_xticks(sizes[:: -(-len(sizes) // 6)])
        plain_numbers(axes.xaxis)
        axes.set_xticks([], minor=True)
        return shown

    def draw_error(axes: Any, family: str) -> None:
        reference = study.pooled_references[draw_lines(axes, family, "error")["problem"].iloc[0]]
        gap_axis(axes, replace(reference, is_offset=True), study.measure)

    def draw_effort(axes: Any, family: str) -> None:
        draw_lines(axes, family, "effort")
        low, high = np.floor(np.log10(axes.dataLim.intervaly) + np.array([-0.05, 1.05]))
        axes.set(ylabel="Evaluations a variable", yscale="log", ylim=(10**low, 10**high))
        plain_numbers(axes.yaxis)

    caption = (
        f"The {study.presentation.statistic} final cost above the reference, against the number of "
        "variables. The axis is logarithmic, but linear below its first step."
    )
    families = rows["family"].unique().tolist()
    yield from panel_charts("error-by-dimension", caption, families, draw_error, styles, width)
    caption = (
        "Expected evaluations to the reference cost, divided by the number of variables. A level "
        "line is effort in proportion to them. There is no point where no run succeeded."
    )
    solved = rows.loc[np.isfinite(rows["effort"]), "family"].unique().tolist()
    yield from panel_charts("effort-by-dimension", caption, solved, draw_effort, styles, width)


def by_dimension(study: Analysis) -> pd.DataFrame:
    """The summary's rows for those functions, by rising `variables`, with `error` and `effort`."""
    names = study.summary["problem"]
    units = [study.pooled_references[name].gap_unit for name in names]
    rows = study.summary.assign(
        family=study.families(names),
        variables=np.array([study.facts_of(name)["variables"] for name in names], float),
        error=study.summary["average_gap"] * units,
    )
    rows["effort"] = rows["expected_evaluations"] / rows["variables"]
    by_family = rows.groupby("family", sort=False)
    sizes = by_family["variables"].transform("nunique")
    # Problems of one size that differ in other options would make a line meaningless.
    differ_only_in_size = sizes == by_family["problem"].transform("nunique")
    rows = rows.assign(order=by_family.ngroup()).loc[(sizes > 1) & differ_only_in_size]
    return rows.sort_values(["order", "variables"], kind="stable")
