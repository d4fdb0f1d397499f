"""The report of a study with several objectives."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .....framework.support.wording import count, listed
from ....reporting.report import Report, Section
from ....reporting.table import WHOLE, Column, Table
from ..report import tables
from ..report.fairness import fairness
from ..report.findings import certainty, dissent, leaders, troubles
from ..report.page import frame_csv, method_section
from ..report.rank_chart import rank_chart
from .analysis import INDICATORS, FrontAnalysis
from .charts import attainment_charts
from .indicators import CORNER


def front_findings(study: FrontAnalysis) -> list[str]:
    """What went wrong; by each indicator, the leader and how sure that is; the references."""
    sentences = list(troubles(study.by_indicator["hypervolume"]))
    certainties: dict[str, list[str]] = {}
    for key, name in INDICATORS.items():
        analysis = study.by_indicator[key]
        if analysis.across_problems[1] and study.reference_fronts:
            lead = f"By {name}, {leaders(analysis)}."
            sentences.append(" ".join([lead, *dissent(analysis)]))
            if sure := " ".join(certainty(analysis)):
                certainties.setdefault(sure, []).append(name)
    sentences += [f"For {listed(names)}: {sure}" for sure, names in certainties.items()]
    kinds = Counter(reference.kind for reference in study.reference_fronts.values())
    parts = [f"the {kind} for {count(number, 'problem')}" for kind, number in kinds.items()]
    nothing = "No run found a feasible design with finite costs."
    return [
        *sentences,
        *fairness(study.by_indicator["hypervolume"]),
        f"The reference is {' and '.join(parts)}." if parts else nothing,
    ]


def front_report(study: FrontAnalysis, in_full: FrontAnalysis) -> Report:
    """The findings, indicators, attainment plots and tests. Runs are saved with names `in_full`."""
    volume = study.by_indicator["hypervolume"]
    sections = list(_analysis(study)) if study.reference_fronts and len(volume.tried) else []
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
    yield Section("Fronts", [*attainment_charts(study), _scale_table(study)])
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
        {"problem": name, "reference": reference.kind, "points": len(reference.front)}
        | {"objective": objective, "zero": best, "one": best + span, "corner": best + CORNER * span}
        for name, reference in study.reference_fronts.items()
        for objective, best, span in zip(
            study.problems[name]["objectives"], reference.best, reference.span, strict=True
        )
    ]
    return Table("scaling", "Reference fronts and scaling", columns, rows)
