"""A study's report."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from .....framework.support.wording import count
from ....reporting.report import Report, Section
from ....reporting.table import csv_bytes
from ..analysis import Analysis
from . import tables
from .charts import StudyCharts
from .findings import findings
from .iohprofiler import iohprofiler_files
from .rank_chart import rank_chart


def study_report(study: Analysis, in_full: Analysis) -> Report:
    """The findings, an overview, and each problem. Runs are saved with their names `in_full`."""
    sections = [] if study.tried["failed"].all() else _analysis(study)
    if len(study.failures):
        sections.append(Section("Failures", [tables.failure_table(study)]))
    attachments = {
        "runs.csv": frame_csv(in_full.runs),
        "traces.csv": frame_csv(in_full.traces),
        **iohprofiler_files(study),
    }
    sections.append(method_section(study, "runs.csv, traces.csv, the iohprofiler folder"))
    return Report("study", "Comparison of optimizers", findings(study), sections, attachments)


def _analysis(study: Analysis) -> list[Section]:
    charts, (names, ranking) = StudyCharts(study), study.across_problems
    scales = [StudyCharts(study, by_seconds=True), charts] if study.time_limit else [charts]
    overall: list[Any] = [tables.ranking_table(study), tables.matrix_table(study)]
    overall += [each.ecdf() for each in scales]
    convergence = [chart for each in scales for chart in each.convergence()]
    if ranking and ranking.p_value is not None:
        overall.insert(2, rank_chart(study.algorithms, names, ranking))
    sections = [
        Section("Across problems", overall),
        Section("Final cost", [*charts.final_gaps(), tables.cost_table(study)]),
        Section("Success and effort", [*convergence, tables.effort_table(study)]),
    ]
    if len(study.comparisons):
        sections.append(Section("Tests within problems", [tables.comparison_table(study)]))
    return sections


def method_section(study: Analysis, files: str) -> Section:
    """How the runs were made, and which `files` hold them."""
    manifest, runs = study.manifest, study.runs
    budgets = ", ".join(f"{budget:,}" for budget in runs["budget"].dropna().unique())
    rules = ", ".join(filter(None, runs["dispatch"].unique()))
    facts = [
        f"Runs per optimizer and problem: {runs['run'].max():,}. Budget: {budgets or 'unlimited'} "
        "evaluations."
        + (f" Time limit: {study.time_limit:g} s." if study.time_limit else "")
        + (f" Dispatch: {rules}." if rules else ""),
        *_beginnings_and_ends(study),
        f"Each run's seed derives from the study's seed ({manifest['seed']}), the names of its "
        "problem and optimizer, and its number.",
        "Costs within one part in ten billion count as tied.",
        f"Versions that made the runs: {_versions(study)}.",
        f"Beside this report are {files}, and study.json, which describes the study.",
    ]
    if any(algorithm["proves"] for algorithm in manifest["algorithms"].values()):
        facts.append(
            "An optimizer that works from the problem's structure, such as exact, evaluates only "
            "its answer. Compare it by time, not by evaluations."
        )
    return Section("Method", [facts, tables.options_table(study)])


def _beginnings_and_ends(study: Analysis) -> Iterator[str]:
    for name, problem in study.problems.items():
        if start := problem.get("start"):
            yield f"On {name}, every run starts from {count(len(start), 'known design')}."
        if (target := problem.get("target")) is not None:
            yield f"On {name}, a run ends once it reaches {target:,.10g}."


def _versions(study: Analysis) -> str:
    used = [record["versions"] for record in study.records.values() if "versions" in record]
    used = used or [study.manifest["versions"]]
    return ", ".join(
        f"{library} {' and '.join(sorted({v[library] for v in used if library in v}))}"
        for library in used[0]
    )


def frame_csv(frame: pd.DataFrame) -> bytes:
    """A CSV file, with an empty cell where there is no value."""
    values = frame.astype(object).where(frame.notna(), None)
    return csv_bytes([list(frame.columns), *values.to_numpy().tolist()])
