"""A study's report."""

from typing import Any

import pandas as pd

from ...reporting.report import Report, Section
from ...reporting.table import MONEY, WHOLE, Column, Table, csv_bytes
from ..results import StudyResults
from .charts import StudyCharts
from .findings import findings
from .iohprofiler import iohprofiler_files

_PROBLEM = [Column("scenario", "Scenario"), Column("operation", "Operation")]
_ALGORITHM = Column("algorithm", "Optimizer")
_GAP = Column("median_gap", "Median gap", ".3%")
_SECONDS = Column("seconds", "Seconds", ".2f")


def study_report(results: StudyResults) -> Report:
    sections = _analysis(results) if len(results._finished) else []
    if len(results.failures):
        columns = [*_PROBLEM, _ALGORITHM, Column("run", "Run", "d"), Column("error", "Error")]
        note = "The same command tries them again. Their files in store/ hold the tracebacks."
        sections.append(
            Section(
                "Failures",
                [_table("failures", "Runs that failed", columns, results.failures, note)],
            )
        )
    attachments = {
        "runs.csv": _csv(results.runs),
        "traces.csv": _csv(results.traces),
        **iohprofiler_files(results),
    }
    sections.append(_method(results))
    return Report("study", "Comparison of optimizers", findings(results), sections, attachments)


def ranking_table(results: StudyResults) -> Table:
    columns = [
        _ALGORITHM,
        Column("mean_rank", "Mean rank", ".2f"),
        Column("successes", "Reached reference", WHOLE),
        Column("runs", "Runs", WHOLE),
        _GAP,
        _SECONDS,
    ]
    note = "Ranked on each problem by mean final cost. Gap and seconds are medians over all runs."
    return _table("ranking", "Optimizers over all problems", columns, results.ranking, note)


def _analysis(results: StudyResults) -> list[Section]:
    charts, (names, ranking) = StudyCharts(results), results._ranking
    overall: list[Any] = [ranking_table(results), charts.ecdf()]
    if ranking and ranking.critical_difference:
        overall.insert(1, charts.critical_difference(names, ranking))
    sections = [
        Section("Across problems", overall),
        Section("Final cost", [*charts.final_gaps(), _cost_table(results)]),
        Section("Success and effort", [*charts.convergence(), _effort_table(results)]),
    ]
    if len(results.comparisons):
        sections.append(Section("Tests within problems", [_comparison_table(results)]))
    return sections


def _cost_table(results: StudyResults) -> Table:
    columns = [
        *_PROBLEM,
        _ALGORITHM,
        Column("best", "Best", MONEY),
        Column("median", "Median", MONEY),
        Column("iqr", "IQR", MONEY),
        _GAP,
        Column("reference_cost", "Reference", MONEY),
        Column("reference_kind", "It is the"),
    ]
    note = "Costs are a day's. IQR is the interquartile range."
    return _table("summary", "Final cost by problem", columns, results.summary, note)


def _effort_table(results: StudyResults) -> Table:
    columns = [
        *_PROBLEM,
        _ALGORITHM,
        Column("success_rate", "Success", ".0%"),
        Column("success_low", "95% from", ".0%"),
        Column("success_high", "to", ".0%"),
        Column("expected_evaluations", "Expected evaluations", WHOLE),
        Column("distinct", "Distinct designs", WHOLE),
        _SECONDS,
    ]
    note = (
        "Success is reaching the reference cost; its interval is Clopper and Pearson's. Expected "
        "evaluations are all those spent short of success, per success. The rest are medians."
    )
    return _table("effort", "Success and effort by problem", columns, results.summary, note)


def _comparison_table(results: StudyResults) -> Table:
    columns = [
        *_PROBLEM,
        Column("first", "First"),
        Column("second", "Second"),
        Column("a12", "A12", ".2f"),
        Column("p_value", "p", ".2g"),
        Column("p_holm", "p (Holm)", ".2g"),
        Column("outcome", "Outcome"),
    ]
    note = (
        "Two-sided Mann-Whitney tests on final cost, with Holm's correction within each problem, "
        "at the 5% level. A12 is the chance that the first ends cheaper, counting ties as half."
    )
    pairs = results.comparisons
    return _table(
        "comparisons", "Pairs of optimizers", columns, pairs, note, folded=len(pairs) > 30
    )


def _method(results: StudyResults) -> Section:
    manifest, runs = results._manifest, results.runs
    budgets = ", ".join(f"{budget:,}" for budget in runs["budget"].dropna().unique())
    facts = [
        f"Runs per optimizer and problem: {runs['run'].max():,}. Budget: {budgets or 'unlimited'} "
        f"evaluations. Dispatch: {', '.join(runs['dispatch'].unique())}.",
        f"Each run's seed derives from the study's seed ({manifest['seed']}), the names of its "
        "scenario, operation and optimizer, and its number.",
        "Costs within one part in ten billion count as tied.",
        "Versions: " + ", ".join(f"{k} {v}" for k, v in manifest["versions"].items()) + ".",
        "Beside this report are runs.csv, traces.csv, the iohprofiler folder, and study.json with "
        "every input.",
    ]
    if any(algorithm["proves"] for algorithm in manifest["algorithms"].values()):
        facts.append(
            "An optimizer that works from the problem's structure, such as exact, evaluates only "
            "its answer. Compare it by time, not by evaluations."
        )
    options = [
        {
            "algorithm": name,
            "options": ", ".join(f"{k}={v}" for k, v in entry["options"].items() if v is not None),
        }
        for name, entry in manifest["algorithms"].items()
    ]
    table = Table("optimizers", "Settings", [_ALGORITHM, Column("options", "Options")], options)
    return Section("Method", [facts, table])


def _table(
    name: str,
    title: str,
    columns: list[Column],
    frame: pd.DataFrame,
    note: str,
    folded: bool = False,
) -> Table:
    rows: Any = frame.to_dict("records")
    return Table(name, title, columns, rows, note, folded)


def _csv(frame: pd.DataFrame) -> bytes:
    values = frame.astype(object).where(frame.notna(), None)
    return csv_bytes([list(frame.columns), *values.to_numpy().tolist()])
