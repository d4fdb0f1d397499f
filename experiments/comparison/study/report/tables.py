"""A study's tables."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .....framework.support.wording import count, listed
from ....reporting.table import MONEY, WHOLE, Column, Styled, Table, cost_format
from ...references import styled_share
from ...runner.records import RunRecord
from ..analysis import Analysis
from ..provenance import origin, specification
from .results_table import number_format

ORDER = "Sorted by how many of the others each is ahead of, less how many it is behind."
"""What the tables of optimizers say of their order."""

_PROBLEM = [Column("scenario", ""), Column("operation", ""), Column("problem", "Problem")]
_ALGORITHM = Column("algorithm", "Optimizer")
_GAP = Column("median_gap", "Median gap", ".3%")
_SECONDS = Column("seconds", "Seconds", ".2f")
_MOST_ROWS_OPEN = 30


def ranking_table(study: Analysis, shares: Mapping[str, float]) -> Table:
    """A row per optimizer, best first, with its share of any fixed targets."""
    unit = study.effort_unit
    to_a_target = study.tried.loc[study.tried["problem"].isin(study.with_target)]
    style = ".3g" if study.time_limit else WHOLE
    effort = to_a_target.groupby("algorithm")["effort"].median()
    rows = _rows(study.ranking.assign(effort=study.ranking["algorithm"].map(effort)))
    statistic, sole, style_of_sole = study.presentation.statistic, {}, ""
    if len(study.functions) == 1:  # its ranks are those of these figures
        sole = study.summary.set_index("algorithm")["average"].to_dict()
        style_of_sole = number_format(study.summary, study.facts_of(*study.functions)["unit"])
    for row in rows:
        row["median_gap"] = styled_share(row["median_gap"])
        row["average"] = Styled(sole.get(row["algorithm"], math.nan), style_of_sole)
        row["targets_reached"] = shares.get(row["algorithm"])
    to_target = Column("effort", f"{unit.capitalize()} to target", style, "half missed")
    without_result = [Column(key, key.capitalize(), WHOLE) for key in ("infeasible", "failed")]
    columns = [
        _ALGORITHM,
        Column("mean_rank", "Mean rank", ".2f"),
        *([Column("average", f"{statistic.capitalize()} {study.measure}", "g")] if sole else []),
        *control_columns(study.ranking),
        Column("successes", "Reached reference", WHOLE),
        Column("runs", "Runs", WHOLE),
        # It would mislead if it rested on only a few of the problems.
        _GAP._replace(label="")
        if 2 * len(_with_plain_gaps(study)) > len(study.functions)
        else _GAP,
        *([Column("targets_reached", "Targets reached", ".1%")] if shares else []),
        *([to_target] if study.with_target else []),
        _SECONDS,
        *(column for column in without_result if study.ranking[column.key].any()),
    ]
    then = f", then by {unit} to the target" if study.with_target else ""
    where = ", the gap only where it is a share" if _with_plain_gaps(study) else ""
    note = (
        f"{ORDER} On each problem, ranks go by the share of runs with a feasible "
        f"result, then by {statistic} final {study.measure}{then}. Gap, effort and seconds are "
        f"medians over all runs{where}. {control_note(study)}{timing(study)}"
    )
    return long_table("ranking", "Optimizers over all problems", columns, rows, note)


def control_columns(ranking: pd.DataFrame) -> list[Column]:
    """Those of the test across problems against the control, if one was made."""
    columns = [Column("p_control", ""), Column("p_control_holm", "p against control", ".2g")]
    return columns if "p_control" in ranking else []


def control_note(study: Analysis) -> str:
    """What those columns are."""
    test = "the sign test" if len(study.ranking) == 2 else "sign tests with Holm's correction"
    return f"p is from {test}, against {study.control}. " if "p_control" in study.ranking else ""


def head_to_head_table(study: Analysis) -> Table:
    """A row per pair of optimizers, over all problems."""
    names, test = study.across_problems
    assert test
    rows = [
        pair._asdict() | {"first": names[pair.first], "second": names[pair.second]}
        for pair in test.head_to_head(test.control)
    ]
    columns = [
        Column("first", "First"),
        Column("second", "Second"),
        *(Column(key, key.capitalize(), WHOLE) for key in ("ahead", "tied", "behind")),
        Column("p_value", "p", ".2g"),
        Column("p_holm", "p (Holm)", ".2g"),
    ]
    note = (
        "The problems on which the first ranks above, with and below the second. One function in "
        "several sizes counts once. p is from the two-sided sign test, with ties split evenly. "
        "Only Holm's correction, over this table's rows, depends on the other optimizers."
    )
    return long_table("head-to-head", "Pairs of optimizers over all problems", columns, rows, note)


def matrix_table(study: Analysis) -> Table:
    """A row per problem and a column per optimizer."""
    rows: dict[str, dict[str, str]] = {}
    for row in _rows(study.summary):
        gap = study.pooled_references[row["problem"]].styled(row["average_gap"])
        text = "none" if gap.value == float("inf") else format(*gap)
        cells = rows.setdefault(row["problem"], {"problem": row["problem"]})
        star = "* " if row["place"] == 1 else ""
        cells[row["algorithm"]] = f"{star}{text} ({row['successes']:,})"
    columns = [
        Column("problem", "Problem"),
        *(Column(name, name, "s") for name in study.algorithms),
    ]
    note = (
        f"The {study.presentation.statistic} gap to the reference cost, of the runs with a result, "
        "and in brackets the runs that reached it. A star "
        f"marks the first rank on that problem, which need not be significant. {_gaps(study)}"
    )
    title = "Every optimizer on every problem"
    return Table(
        "matrix", title, columns, list(rows.values()), note, folded=True, heading_columns=1
    )


def cost_table(study: Analysis) -> Table:
    """A row per problem and optimizer."""
    costs = {"best": "Best", "median": "Median", "iqr": "IQR", "reference_cost": "Reference"}
    best, median, iqr, reference = (Column(key, label, MONEY) for key, label in costs.items())
    columns = [*_PROBLEM, _ALGORITHM, best, median, iqr, _GAP, reference]
    columns += [Column("average", ""), Column("spread", "")]
    columns.append(Column("reference_kind", "It is the"))
    if any(problem["unit"] for problem in study.problems.values()):
        columns.append(Column("unit", "Unit"))
    rows = _rows(study.summary)
    for row in rows:
        row["unit"] = study.facts_of(row["problem"])["unit"]
        row |= {key: Styled(row[key], cost_format(row["unit"])) for key in costs}
        row["median_gap"] = study.pooled_references[row["problem"]].styled(row["median_gap"])
    note = f"IQR is the interquartile range. {_gaps(study)}"
    return long_table("summary", "Final cost by problem", columns, rows, note)


def error_table(study: Analysis) -> Table:
    """A row per problem and optimizer, with the five figures that the CEC competitions ask for."""
    keys = ("best", "worst", "median", "mean", "std")
    figures = [Column(key, key.capitalize(), ".4e") for key in keys]
    lacking = [key for key in ("infeasible", "failed") if study.summary[key].any()]
    figures += [Column(key, key.capitalize(), WHOLE) for key in lacking]
    kinds = " or the ".join(sorted({reference.kind for reference in study.references.values()}))
    note = (
        f"The final cost above the {kinds}, and 0 within the problem's tolerance. Std is the "
        "sample's standard deviation. The mean is of the runs with a result."
    )
    columns = [Column("problem", "Problem"), _ALGORITHM, *figures]
    return long_table("errors", "Final error by problem", columns, _rows(study.summary), note)


def effort_table(study: Analysis) -> Table:
    """A row per problem and optimizer."""
    expected_seconds = Column("expected_seconds", "Expected seconds", ".3g", "never")
    columns = [
        *_PROBLEM,
        _ALGORITHM,
        Column("success_rate", "Success", ".0%"),
        Column("success_low", "95% from", ".0%"),
        Column("success_high", "to", ".0%"),
        Column("expected_evaluations", "Expected evaluations", WHOLE, infinite="never"),
        *([expected_seconds] if study.time_limit else []),
        Column("distinct", "Distinct designs", WHOLE),
        _SECONDS,
    ]
    note = (
        "Success is reaching the reference cost; its interval is Clopper and Pearson's. Expected "
        "evaluations are what one success costs on average, if a run that misses is followed by "
        f"another. The rest are medians. {timing(study)}"
    )
    return long_table(
        "effort", "Success and effort by problem", columns, _rows(study.summary), note
    )


def comparison_table(study: Analysis) -> Table:
    """A row per problem and pair of optimizers."""
    columns = [
        *_PROBLEM,
        Column("first", "First"),
        Column("second", "Second"),
        Column("a12", "A12", ".2f"),
        Column("p_value", "p", ".2g"),
        Column("p_holm", "p (Holm)", ".2g"),
        Column("outcome", "Outcome"),
    ]
    pairs = f"comparisons with {study.control}, not all pairs" if study.control else "pairs"
    note = (
        "Two-sided Mann-Whitney tests on the final result, exact up to 60 runs each, with Holm's "
        f"correction over each problem's {pairs}, at the 5% level. A12 is the chance that the "
        "first ends better, counting ties as half."
        + (
            " Of two runs that reach a target, the quicker is the better."
            if study.with_target
            else ""
        )
    )
    return long_table("comparisons", "Pairs of optimizers", columns, _rows(study.comparisons), note)


def failure_table(study: Analysis) -> Table:
    """A row per run that gave no result."""
    columns = [*_PROBLEM, _ALGORITHM, Column("run", "Run", "d"), Column("error", "Error")]
    note = "The same command tries them again. Their files in store/ hold the tracebacks."
    return long_table("failures", "Runs that failed", columns, _rows(study.failures), note)


def options_table(study: Analysis) -> Table:
    """A row per optimizer."""
    rows = [
        {
            "algorithm": name,
            "specification": specification(study.manifest, name),
            "origin": origin(study.manifest, name),
            "tuning": _tuning(tuned) if (tuned := entry.get("tuned")) else None,
            "options": ", ".join(f"{k}={v}" for k, v in entry["options"].items() if v is not None),
        }
        for name, entry in study.manifest["algorithms"].items()
    ]
    columns = [_ALGORITHM, Column("options", "Options"), Column("origin", "Ran with")]
    columns.append(Column("specification", "Is" if study.presentation.labels else ""))
    if any(row["tuning"] for row in rows):
        columns.append(Column("tuning", "Tuning"))
    return Table("optimizers", "Settings", columns, rows)


def _tuning(tuned: dict[str, Any]) -> str:
    trials, runs = count(tuned["trials"], "trial"), count(tuned["runs"], "run")
    return f"{trials} of {runs} on {listed(tuned['problems'] or ['no problem'])}"


def timing(study: Analysis) -> str:
    """A sentence on the hardware and the workers behind the seconds."""
    workers: dict[str, set[int]] = {}
    for record in study.records.values():
        if isinstance(record, RunRecord) and record.seconds is not None:
            seen = workers.setdefault(record.machine or "a machine that was not recorded", set())
            seen |= {record.workers} if record.workers else set()
    places = [_with_workers(machine, numbers) for machine, numbers in sorted(workers.items())]
    return f"Timed on {'; and on '.join(places)}." if places else ""


def _with_workers(machine: str, numbers: set[int]) -> str:
    if not numbers:
        return machine
    noun = "worker" if numbers == {1} else "workers"
    return f"{machine}, with {' or '.join(map(str, sorted(numbers)))} {noun}"


def _with_plain_gaps(study: Analysis) -> list[str]:
    return [
        name for name, reference in study.pooled_references.items() if not reference.is_relative
    ]


def _gaps(study: Analysis) -> str:
    notes = []
    if study.measure == "error":
        notes.append("Costs are those above the reference.")
    elif study.is_pooled:
        notes.append("For a function with several instances, costs are those above the reference.")
    if _with_plain_gaps(study):
        notes.append("A gap without a % is a plain difference.")
    if (study.tried["failed"] | study.tried["infeasible"]).any():
        notes.append("“None” stands for runs that failed or were infeasible.")
    return " ".join(notes)


def _rows(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    return frame.to_dict("records")


def long_table(name: str, title: str, columns: list[Column], rows: list[Any], note: str) -> Table:
    """A table that is folded away if it has many rows."""
    return Table(name, title, columns, rows, note.strip(), folded=len(rows) > _MOST_ROWS_OPEN)
