"""The table that a paper prints: a row for each problem, and a column for each optimizer."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .....framework.support.wording import listed, span
from ....reporting.table import Column, Table
from ...statistics import ALPHA
from ..analysis import Analysis
from .fairness import early_stops
from .outside import unequal_terms

_MOST_DIGITS = 12
_MOST_RATIO = 1e3  # Averages that are further apart are easier to read with exponents.
_PLAIN_FROM, _PLAIN_BELOW = 1e-3, 1e12
_KEY = "problem"


def results_table(
    study: Analysis, measure: str = "final cost", sign: int = 1, definition: str = ""
) -> Table:
    """`measure` names a run's cost, and its `definition` opens the caption.

    With a `sign` of -1, it is one to be maximised.
    """
    marks, rows, bold = _marks(study), list[dict[str, str]](), set[tuple[int, str]]()
    for problem, summary in study.summary.groupby("problem", sort=False):
        style = number_format(summary, study.facts_of(str(problem))["unit"])
        style = ".2e" if problem in study.shown_as_errors else style
        row = {_KEY: str(problem)}
        for each in summary.to_dict("records"):
            name = each["algorithm"]
            cell = [*_cell(study, each, style, sign), marks.get((problem, name))]
            row[name] = " ".join(filter(None, cell))
            if each["place"] == 1 and math.isfinite(each["average"]):
                bold.add((len(rows), name))
        rows.append(row)
    footer = list(_footer(study, marks))
    columns = [Column(_KEY, "Problem"), *(Column(name, name, "s") for name in study.algorithms)]
    statistic = study.presentation.statistic
    spread = "± standard deviation" if statistic == "mean" else "and (interquartile range)"
    return Table(
        "results",
        f"{statistic.capitalize()} {spread} of the {measure}",
        columns,
        rows + footer,
        " ".join([definition, *_caption(study)]).strip(),
        bold=bold,
        footer_rows=len(footer),
        heading_columns=1,
    )


def number_format(summary: pd.DataFrame, unit: str) -> str:
    """One for all of a problem's figures, with enough digits to tell its best averages apart."""
    averages = np.unique(summary["average"][np.isfinite(summary["average"])])
    sizes = np.abs(averages[averages != 0])
    spreads = summary["spread"][np.isfinite(summary["spread"]) & (summary["spread"] > 0)]
    if not len(sizes):
        return ".0f" if spreads.empty else ".2e"
    # Three digits of every average, one of the leader's margin, and two of a usual spread.
    steps = [sizes.min() / 100, *np.diff(averages[:2])]
    if not _PLAIN_FROM <= sizes.min() <= sizes.max() < min(_PLAIN_BELOW, _MOST_RATIO * sizes.min()):
        return f".{min(_power(sizes.min()) - _power(min(steps)), _MOST_DIGITS - 1)}e"
    decimals = -_power(min(*steps, spreads.median() / 10 if len(spreads) else math.inf))
    most = 2 if "$" in unit else _MOST_DIGITS - 1 - _power(sizes.max())
    return f",.{max(min(decimals, most), 0)}f"


def _power(value: float) -> int:
    return math.floor(math.log10(max(value, 1e-300)))


def _cell(study: Analysis, row: dict[Any, Any], style: str, sign: int) -> Iterator[str]:
    is_mean = study.presentation.statistic == "mean"
    runs = study.groups[row["problem"]][row["algorithm"]]
    if math.isfinite(row["average"]):
        yield _number(sign * row["average"], style)
        if not math.isnan(row["spread"]):
            spread = _number(row["spread"], style)
            yield f"± {spread}" if is_mean else f"({spread})"
    lacking = {"infeasible": row["infeasible"], "failed": row["failed"]}
    lacking["infinite"] = int(np.isinf(runs["score"]).sum()) - sum(lacking.values())
    if any(lacking.values()):
        yield f"[{', '.join(f'{number:,} {what}' for what, number in lacking.items() if number)}]"


def _number(value: float, style: str) -> str:
    """With a true minus, which a spreadsheet does not take for the start of a formula."""
    return "−" * (value < 0) + format(abs(value), style) if value else "0"


def _marks(study: Analysis) -> dict[tuple[Any, str], str]:
    """By problem and optimizer, how it compares with the control."""
    pairs = study.comparisons.to_dict("records") if study.control else []
    return {
        (pair["problem"], pair["first"]): (
            "=" if pair["p_holm"] >= ALPHA else "+" if pair["a12"] > 0.5 else "−"
        )
        for pair in pairs
    }


def _footer(study: Analysis, marks: dict[tuple[Any, str], str]) -> Iterator[dict[str, str]]:
    if study.control:
        totals = {_KEY: "Wins / ties / losses"}
        for name in study.algorithms:
            own = [mark for (_, whose), mark in marks.items() if whose == name]
            totals[name] = " / ".join(f"{own.count(mark):,}" for mark in "+=−")
        yield totals | {study.control: "control"}
    ranks = study.ranking.dropna(subset="mean_rank").set_index("algorithm")["mean_rank"]
    yield {_KEY: "Mean rank"} | {str(name): f"{rank:.2f}" for name, rank in ranks.items()}


def _caption(study: Analysis) -> Iterator[str]:
    limits = [f"{study.time_limit:g} s"] if study.time_limit else []
    if budgets := study.runs["budget"].dropna().tolist():
        limits.append(f"{span(budgets, ',')} evaluations")
    runs = span(study.summary["runs"].tolist(), ",")
    budget = f", with a budget of {' and '.join(limits)}" if limits else ""
    yield f"Each cell has {runs} run{'s' * (runs != '1')}{budget}."
    if study.measure == "error":
        kinds = listed(sorted({reference.kind for reference in study.references.values()}))
        yield f"The error is the cost above the reference, which is the {kinds}."
    if study.is_pooled:
        yield "A function's instances are pooled, and their costs are those above the reference."
    if any(reference.tolerance for reference in study.references.values()):
        as_zero = ", and a pooled one counts as 0" * study.is_pooled
        as_zero = ", and count as 0" if study.measure == "error" else as_zero
        yield f"Costs within a problem's tolerance of the reference are tied{as_zero}."
    if provers := [name for name, entry in study.manifest["algorithms"].items() if entry["proves"]]:
        yield f"{listed(provers)} may end sooner, or have no budget."
    yield from early_stops(study)
    yield from unequal_terms(study)
    if study.judged_by_luck:
        yield f"On {listed(study.judged_by_luck)}, results are lucky draws, and none is marked."
    yield f"The best {study.presentation.statistic} is in bold."
    if study.with_target:
        yield f"Of runs that reach the target, that with fewer {study.effort_unit} is better."
    if np.isinf(study.tried["score"]).any():
        yield (
            "Brackets count the runs without a result. The figures leave them out, but they are "
            "last in the tests, and an optimizer that has more of them ranks lower."
        )
    if study.control:
        correction = "A row has one comparison, so Holm's correction changes nothing."
        if (others := len(study.algorithms) - 1) > 1:
            correction = (
                f"Holm's correction is over each row's {others} comparisons with the control, not "
                "over all pairs."
            )
        yield (
            f"The marks +, = and − are for significantly better than {study.control}, not clearly "
            "different, and worse: two-sided Mann-Whitney (rank-sum) tests at the 5% level. "
            + correction
        )
        if unable := study.with_too_few_runs:
            yield f"On {listed(unable, most=3)}, the runs are too few for any mark but =."
    else:
        yield "No test is marked, since the study names no control."
