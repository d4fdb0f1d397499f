"""The report of a study with several objectives."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....framework.support.wording import count
from ...reporting.chart import Chart, label, legend, line_style, plain_numbers
from ...reporting.report import Report, Section
from ...reporting.table import WHOLE, Column, Table
from ..report import tables
from ..report.charts import rank_chart
from ..report.fairness import fairness
from ..report.findings import certainty, dissent, leaders, troubles
from ..report.page import frame_csv, method_section
from .analysis import INDICATORS, FrontAnalysis
from .indicators import CORNER

_PANELS = 4


def front_findings(study: FrontAnalysis) -> list[str]:
    """What went wrong; by each indicator, the leader and how sure that is; the references."""
    sentences = list(troubles(study.by_indicator["hypervolume"]))
    for key, name in INDICATORS.items():
        analysis = study.by_indicator[key]
        if analysis.across_problems[1] and study.yardsticks:
            lead = f"By {name}, {leaders(analysis)}."
            sentences += [" ".join([lead, *dissent(analysis)]), " ".join(certainty(analysis))]
    kinds = Counter(yardstick.kind for yardstick in study.yardsticks.values())
    parts = [f"the {kind} for {count(number, 'problem')}" for kind, number in kinds.items()]
    nothing = "No run found a feasible design with finite costs."
    return [
        *filter(None, sentences),
        *fairness(study.by_indicator["hypervolume"]),
        f"The reference is {' and '.join(parts)}." if parts else nothing,
    ]


def front_report(study: FrontAnalysis, in_full: FrontAnalysis) -> Report:
    """The findings, indicators, attainment plots and tests. Runs are saved with names `in_full`."""
    volume = study.by_indicator["hypervolume"]
    sections = list(_analysis(study)) if study.yardsticks and len(volume.tried) else []
    if len(study.failures):
        sections.append(Section("Failures", [tables.failure_table(volume)]))
    sections.append(method_section(volume, "runs.csv, fronts.csv"))
    files = {"runs.csv": frame_csv(in_full.runs), "fronts.csv": frame_csv(in_full.fronts)}
    return Report("study", "Comparison of optimizers", front_findings(study), sections, files)


def indicator_table(study: FrontAnalysis) -> Table:
    """A row per problem and optimizer."""
    columns = [
        Column("problem", "Problem"),
        Column("algorithm", "Optimizer"),
        Column("hypervolume", "Hypervolume", ".4f"),
        Column("hypervolume_iqr", "IQR", ".4f"),
        Column("igd_plus", "IGD+", ".4f"),
        Column("igd_plus_iqr", "IQR", ".4f"),
        Column("seconds", "Seconds", ".2f"),
    ]
    note = (
        "Medians and interquartile ranges. Each objective is scaled so that the reference front "
        f"runs from 0 to 1. Hypervolume is measured up to {CORNER} on each, as a share of the "
        "reference's; more is better, and plans between the reference's points can take it past 1. "
        f"Less IGD+ is better. {tables.timing(study.by_indicator['hypervolume'])}"
    )
    rows: Any = study.summary.to_dict("records")
    return Table("summary", "Fronts by problem", columns, rows, note)


def _analysis(study: FrontAnalysis) -> Iterator[Section]:
    overall: list[Any] = [indicator_table(study), _ranking_table(study)]
    pairs = []
    for key, analysis in study.by_indicator.items():
        names, ranking = analysis.across_problems
        if ranking and ranking.p_value is not None:
            chart = rank_chart(analysis.algorithms, names, ranking)
            caption = f"By {INDICATORS[key]}. {chart.caption}"
            overall.append(replace(chart, name=f"{chart.name}-{key}", caption=caption))
        table = tables.comparison_table(analysis)
        title = f"{table.title}, by {INDICATORS[key]}"
        if table.rows:
            pairs.append(replace(table, name=f"comparisons-{key}", title=title))
    yield Section("Across problems", overall)
    yield Section("Fronts", [*_attainment_charts(study), _scale_table(study)])
    if pairs:
        yield Section("Tests within problems", pairs)


def _ranking_table(study: FrontAnalysis) -> Table:
    columns = [
        Column("indicator", "Indicator"),
        Column("algorithm", "Optimizer"),
        Column("mean_rank", "Mean rank", ".2f"),
        Column("runs", "Runs", WHOLE),
    ]
    rows: Any = study.ranking.replace({"indicator": INDICATORS}).to_dict("records")
    note = "Ranked on each problem by the share of runs with a front, then by the mean indicator."
    return Table("ranking", "Optimizers over all problems", columns, rows, note)


def _scale_table(study: FrontAnalysis) -> Table:
    columns = [
        Column("problem", "Problem"),
        Column("reference", "Reference"),
        Column("points", "Points", WHOLE),
        Column("objective", "Objective"),
        Column("zero", "0 is", ",.8g"),
        Column("one", "1 is", ",.8g"),
        Column("corner", "Reference point", ",.8g"),
    ]
    rows = [
        {"problem": name, "reference": yardstick.kind, "points": len(yardstick.front)}
        | {"objective": objective, "zero": best, "one": best + span, "corner": best + CORNER * span}
        for name, yardstick in study.yardsticks.items()
        for objective, best, span in zip(
            study.problems[name]["objectives"], yardstick.best, yardstick.span, strict=True
        )
    ]
    return Table("scaling", "Reference fronts and scaling", columns, rows)


def _attainment_charts(study: FrontAnalysis) -> Iterator[Chart]:
    caption = (
        "Attainment: each line bounds what half of an optimizer's runs reached, and its band runs "
        "from what a quarter to what three quarters did. The axes end at the reference point."
    )
    flat = [name for name, yardstick in study.yardsticks.items() if yardstick.front.shape[1] == 2]
    for page, first in enumerate(range(0, len(flat), _PANELS), start=1):
        shown = flat[first : first + _PANELS]
        size = (8.0, 4.6 if len(shown) == 1 else 0.6 + 3.2 * -(-len(shown) // 2))
        name = "attainment" + (f"-{page}" if page > 1 else "")
        yield Chart(name, caption, partial(_draw_attainment, study, shown), size)


def _draw_attainment(study: FrontAnalysis, problems: list[str], figure: Any) -> None:
    from matplotlib.lines import Line2D

    styles = {name: line_style(index) for index, name in enumerate(study.algorithms)}
    dots: dict[str, Any] = {"color": "black", "marker": ".", "markersize": 4, "linestyle": "none"}
    for index, problem in enumerate(problems, start=1):
        axes = figure.add_subplot(-(-len(problems) // 2), min(len(problems), 2), index)
        yardstick = study.yardsticks[problem]
        unit = study.problems[problem]["unit"]
        low = yardstick.best - 0.04 * yardstick.span
        high = yardstick.best + CORNER * yardstick.span
        x = np.linspace(low[0], high[0], 800)
        for name, style in styles.items():
            runs = [
                r
                for r in study.manifest["runs"]
                if (r["problem"], r["algorithm"]) == (problem, name)
            ]
            reached = [
                _attained(study.front_of(run), x) for run in runs if run["key"] in study.records
            ]
            if reached:
                levels = np.quantile(reached, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")
                few, half, most = np.minimum(levels, high[1] + yardstick.span[1])
                axes.fill_between(
                    x, few, most, step="post", color=style["color"], alpha=0.18, linewidth=0
                )
                axes.step(
                    x,
                    half,
                    where="post",
                    linewidth=1.1,
                    markevery=(37 * len(axes.lines) % 130, 130),
                    **style,
                )
        axes.plot(*yardstick.front.T, **dots)
        names = [
            label(name) + (f" ({label(unit)})" if unit else "")
            for name in study.problems[problem]["objectives"]
        ]
        axes.set(title=label(problem, 40), xlabel=names[0], ylabel=names[1])
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.locator_params(nbins=5)
        plain_numbers(axes.xaxis)
        plain_numbers(axes.yaxis)
    handles = [Line2D([], [], **style) for style in (*styles.values(), dots)]
    legend(figure, handles, [*styles, "Reference front"])


def _attained(front: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The least second objective that the front reaches within each value of the first."""
    points = front.reshape(-1, 2)
    return np.append(np.inf, points[:, 1])[np.searchsorted(points[:, 0], x, side="right")]
