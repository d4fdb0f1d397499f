"""How large the leader's lead is, and what would weaken the claim."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .....framework.support.arrays import step_function
from .....framework.support.wording import count, listed
from ...statistics.ranks import LEAST_PROBLEMS
from ..analysis import Analysis
from ..provenance import tunings
from .results_table import number_format

_FEW_RUNS = 10
_EARLY = 0.1  # of the evaluations


def margin(study: Analysis, measure: str = "cost", sign: int = 1) -> Iterator[str]:
    """The leader against the runner-up. The arguments are as for `results_table`."""
    ranking = study.ranking.dropna(subset="mean_rank")
    if len(ranking) < 2 or ranking["mean_rank"][0] == ranking["mean_rank"][1]:
        return
    first, second = ranking["algorithm"][:2]
    both = study.summary.set_index(["algorithm", "problem"])
    ours, theirs = both.loc[first].align(both.loc[second], join="inner")
    figure = f"{study.presentation.statistic} {measure}"
    if len(ours) > 1:
        ahead, behind = (
            (ours["place"] < theirs["place"]).sum(),
            (ours["place"] > theirs["place"]).sum(),
        )
        ranks = ranking["mean_rank"]
        yield (
            f"Its mean rank is {ranks[0]:.2f}, against {ranks[1]:.2f} for the next, {second}. It "
            f"is ahead of {second} on {ahead:,} of the {len(ours):,}, and behind on {behind:,}."
        )
        yield from _typical_lead(study, ours, theirs, figure)
    elif np.isfinite(averages := [ours["average"].item(), theirs["average"].item()]).all():
        style = number_format(study.summary, study.facts_of(ours.index[0])["unit"])
        shown = [format(sign * each + 0.0, style) for each in averages]
        yield f"Its {figure} is {shown[0]}, against {shown[1]} for the next, {second}."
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
    """The median over problems, as a share of the runner-up's figure."""
    key = "average_gap" if study.is_pooled else "average"
    own, other = ours[key].to_numpy(float), theirs[key].to_numpy(float)
    with np.errstate(all="ignore"):
        shares = np.select([own == other, other == np.inf], [0, 1], (other - own) / np.abs(other))
        share = float(np.median(shares))
    if share and math.isfinite(share):
        figure += " above the reference" * study.is_pooled
        percent = np.format_float_positional(100 * abs(share), 2, fractional=False, trim="-")
        side = "better" if share > 0 else "worse"
        yield f"On the median problem, its {figure} is {percent}% {side}."


def _run_for_run(study: Analysis, first: str, second: str) -> Iterator[str]:
    pairs = study.comparisons
    pairs = pairs.loc[pairs[["first", "second"]].isin([first, second]).all(axis=1)]
    if len(pairs) == 1 and len(study.functions) == 1:
        p = pairs["p_holm"].item()
        is_clear = pairs["outcome"].item() == f"{first} is better"
        yield f"That lead is {'' if is_clear else 'not '}significant (p = {p:.2g})."
    elif len(pairs):
        wins, losses = ((pairs["outcome"] == f"{name} is better").sum() for name in (first, second))
        yield f"Run for run, the tests favour it on {wins:,}, and {second} on {losses:,}."


def _early_leader(study: Analysis) -> str | None:
    """Who would rank first with a tenth of each problem's evaluations, if that is another."""
    tried = study.tried
    if not any(len(gaps) for _, gaps in study.progress) or study.time_limit:
        return None
    limits = _EARLY * tried["budget"].astype(float).fillna(math.inf)
    gaps = [
        step_function(found_at, its, limit, before=math.inf)
        for (found_at, its), limit in zip(study.progress, limits, strict=True)
    ]
    by_cell = tried.assign(gap=np.array(gaps)).groupby(["problem", "algorithm"])["gap"]
    ranks = by_cell.agg(study.presentation.statistic).unstack().rank(axis=1).mean()
    leaders = ranks.index[ranks == ranks.min()]
    final = study.ranking.loc[study.ranking["mean_rank"] == study.ranking["mean_rank"].min()]
    return None if final["algorithm"].isin(leaders).any() else listed(map(str, leaders))
