"""How large the leader's lead is, and what would weaken the claim."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .....framework.support.arrays import step_function
from .....framework.support.wording import count, listed
from ...statistics.ranks import LEAST_PROBLEMS, RankTest
from ..analysis import Analysis
from ..provenance import tunings
from .results_table import number_format

_FEW_RUNS = 10
_EARLY = 0.1  # of the evaluations


def margin(study: Analysis, measure: str = "cost", sign: int = 1) -> Iterator[str]:
    """The leader against the runner-up. The arguments are as for `results_table`."""
    names, test = study.across_problems
    if not test or len(names) < 2 or test.leaders[1:]:
        return
    first, second = (names[each] for each in test.order[:2])
    ranked = study.summary.set_index("problem").loc[study.ranked]
    ours, theirs = (ranked.loc[ranked["algorithm"] == name] for name in (first, second))
    figure = f"{study.presentation.statistic} {measure}"
    if len(ours) > 1:
        ahead, behind = (ours["place"] < theirs["place"]), (ours["place"] > theirs["place"])
        ranks = test.mean_ranks[test.order]
        yield (
            f"{first} is ahead of the next, {second}, on {ahead.sum():,} of the "
            f"{count(len(ours), 'problem')}, and behind on {behind.sum():,}. Their mean ranks are "
            f"{ranks[0]:.2f} and {ranks[1]:.2f}."
        )
        yield from _typical_lead(study, ours, theirs, figure)
    elif np.isfinite(averages := [ours["average"].item(), theirs["average"].item()]).all():
        style = number_format(study.summary, study.facts_of(ours.index[0])["unit"])
        shown = [format(sign * each + 0.0, style) for each in averages]
        yield f"The {figure} of {first} is {shown[0]}, against {shown[1]} for the next, {second}."
    yield from _run_for_run(study, first, second)


def weaknesses(study: Analysis) -> Iterator[str]:
    """One sentence on what a reviewer would hold against the ranking, if there is anything."""
    names, test = study.across_problems
    if not test or len(names) < 2:
        return
    reasons = []
    if test.problems < 2 * LEAST_PROBLEMS:
        reasons.append(f"it rests on {count(test.problems, 'problem')}")
    if (runs := int(study.summary["runs"].min())) < _FEW_RUNS:
        reasons.append(f"a result is of only {count(runs, 'run')}")
    if unable := study.with_too_few_runs:
        reasons.append(f"on {listed(unable, most=3)}, so few runs cannot reach significance")
    if not tunings(study.manifest):
        reasons.append("the study records no tuning, so defaults may favour some")
    if early := _early_leader(study):
        reasons.append(f"with a tenth of the evaluations, {early} would lead")
    if reasons:
        yield f"What would weaken the claim: {'; '.join(reasons)}."


def _typical_lead(
    study: Analysis, ours: pd.DataFrame, theirs: pd.DataFrame, figure: str
) -> Iterator[str]:
    """The median over problems, as a share of the runner-up's figure.

    Where optima are known it is of the errors, since a constant in a cost would change the share.
    """
    references = [study.pooled_references[name] for name in ours.index]
    is_known = np.array([each.proven or each.given_as == "best known" for each in references])
    key, where = "average", "On the median problem"
    if is_known.any():
        ours, theirs = ours.loc[is_known], theirs.loc[is_known]
        key, figure = "average_gap", f"{study.presentation.statistic} error above the optimum"
        where += " with a known optimum" * (not is_known.all())
    elif study.is_pooled:
        key, figure = "average_gap", f"{figure} above the reference"
    own, other = ours[key].to_numpy(float), theirs[key].to_numpy(float)
    with np.errstate(all="ignore"):
        shares = np.select([own == other, other == np.inf], [0, 1], (other - own) / np.abs(other))
        share = float(np.median(shares))
    if share and math.isfinite(share):
        percent = np.format_float_positional(100 * abs(share), 2, fractional=False, trim="-")
        side = "better" if share > 0 else "worse"
        yield f"{where}, its {figure} is {percent}% {side}."


def _run_for_run(study: Analysis, first: str, second: str) -> Iterator[str]:
    pairs = study.comparisons
    pairs = pairs.loc[pairs[["first", "second"]].isin([first, second]).all(axis=1)]
    if len(pairs) == 1 and len(study.functions) == 1:
        verdicts = {
            f"{first} is better": "That lead is significant",
            f"{second} is better": f"The test favours {second}",
        }
        verdict = verdicts.get(pairs["outcome"].item(), "That lead is not significant")
        yield f"{verdict} (p = {pairs['p_holm'].item():.2g})."
    elif len(pairs):
        wins, losses = ((pairs["outcome"] == f"{name} is better").sum() for name in (first, second))
        yield f"Run for run, the tests favour it on {wins:,}, and {second} on {losses:,}."


def _early_leader(study: Analysis) -> str | None:
    """Who would rank first with a tenth of each problem's evaluations, if that is another."""
    tried, (names, final) = study.tried, study.across_problems
    if not final or study.time_limit or not any(study.tried_traces):
        return None
    if not tried["has_trace"].all():
        return None
    limits = _EARLY * tried["budget"].astype(float).fillna(math.inf).to_numpy()
    gaps = [
        step_function(trace.evaluations, gaps, limits[row], before=math.inf)
        for row, trace, gaps in study.progress()
    ]
    by_cell = tried.assign(gap=np.array(gaps)).groupby(["problem", "algorithm"])["gap"]
    scores = by_cell.agg(study.presentation.statistic).unstack().loc[study.ranked, names]
    leaders = RankTest(scores.to_numpy(), study.families(study.ranked)).leaders
    return None if set(leaders) & set(final.leaders) else listed(names[each] for each in leaders)
