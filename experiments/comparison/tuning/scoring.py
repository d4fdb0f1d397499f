"""Judging options by ranks, which need no optimum and no common scale across problems."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..statistics import ALPHA
from ..statistics.pairs import holm, stratified_mann_whitney
from ..study.provenance import Tuned
from ..study.results import FrontResults, StudyResults

Results = StudyResults | FrontResults


def ranked_runs(results: Results) -> pd.DataFrame:
    """The runs, with each one's `rank` on its problem, between 0 (the best) and 1.

    They are in a study's order. Of runs that reach the best result, the quicker comes first, and
    of fronts with equal hypervolume, as when they have none, the one with less IGD+.
    """
    first, *others = results.measures.values()
    tie_breaker = others[0].tried["score"] if others else first.tried["effort"]
    return pd.concat(
        runs.assign(rank=(runs["place"].rank() - 0.5) / len(runs))
        for _, runs in first.placed(tie_breaker)
    )


def gains(fresh: Results, records: Sequence[Tuned]) -> pd.DataFrame:
    """A row per optimizer: its medians before and after tuning, and the test between the two."""
    runs, rows = ranked_runs(fresh), list[dict[str, Any]]()
    if isinstance(fresh, FrontResults):
        medians = (-runs["score"]).clip(lower=0).groupby(runs["algorithm"]).median()
    else:  # gaps are shares, unless every reference is zero
        medians = fresh.ranking.set_index("algorithm")["median_gap"]
        medians = medians.fillna(runs.groupby("algorithm")["gap"].median())
    runs["rank"] = runs["rank"].mask(runs["instance"].isin(fresh.judged_by_luck), 0.5)
    for record in records:
        sides = record.specification, record.optimizer
        strata: Any = [
            tuple(its.loc[its["algorithm"] == side, "rank"] for side in sides)
            for _, its in runs.groupby("problem")
        ]
        p, a12 = stratified_mann_whitney(strata)
        rows.append(
            {"algorithm": record.optimizer, "specification": record.specification}
            | {"before": float(medians[sides[1]]), "after": float(medians[sides[0]])}
            | {"a12": a12, "p_value": p, "p_holm": 1.0, "outcome": "unchanged"}
        )
    changed = [row for row in rows if row["algorithm"] != row["specification"]]
    for row, adjusted in zip(changed, holm([row["p_value"] for row in changed]), strict=True):
        clear = "better" if row["a12"] > 0.5 else "worse"
        row |= {"p_holm": adjusted, "outcome": clear if adjusted < ALPHA else "no clear difference"}
    return pd.DataFrame(rows)
