"""Judging options by ranks, which need no optimum and no common scale across problems."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..statistics import ALPHA
from ..statistics.pairs import holm, stratified_mann_whitney
from ..study.provenance import Tuned
from ..study.results import FrontResults, StudyResults

Results = StudyResults | FrontResults


def ranked_runs(results: Results, prefers_speed: bool = False) -> pd.DataFrame:
    """The runs, with each one's `rank` on its problem, between 0 (the best) and 1.

    They are in a study's order, in which runs that reach the best result tie. Fronts with equal
    hypervolume, as when they have none, go by IGD+. `rank_with_speed` puts the quicker of two
    runs that reach the best result first, as does `rank` if it `prefers_speed`.
    """
    first, *others = results.measures.values()

    def ranked(tie_breaker: pd.Series) -> pd.DataFrame:
        return pd.concat(
            runs.assign(rank=(runs["place"].rank() - 0.5) / len(runs))
            for _, runs in first.placed(tie_breaker)
        )

    with_speed = ranked(others[0].tried["score"] if others else first.tried["effort"])
    runs = with_speed if others or prefers_speed else ranked(pd.Series(0, first.tried.index))
    return runs.assign(rank_with_speed=with_speed["rank"])


def gains(fresh: Results, records: Sequence[Tuned], prefers_speed: bool = False) -> pd.DataFrame:
    """A row per optimizer: the test of its challenger against its defaults, and which is kept.

    Each of the `records` has the challenger's specification. It must be significantly better, with
    no fewer successes and no more failures. Holm's correction is reported, but has no say in that,
    or else one optimizer's options would depend on which others were tuned.
    """
    runs, rows = ranked_runs(fresh, prefers_speed), list[dict[str, Any]]()
    if isinstance(fresh, FrontResults):
        medians = (-runs["score"]).clip(lower=0).groupby(runs["algorithm"]).median()
    else:  # gaps are shares, unless every reference is zero
        medians = fresh.ranking.set_index("algorithm")["median_gap"]
        medians = medians.fillna(runs.groupby("algorithm")["gap"].median())
    runs.loc[runs["instance"].isin(fresh.judged_by_luck), ["rank", "rank_with_speed"]] = 0.5
    # Reaching only the best seen is no success, and would depend on the other optimizers.
    solved = runs.assign(success=runs["success"] & (runs["reference_kind"] != "best seen"))
    counts = solved.groupby("algorithm")[["success", "failed"]].sum().to_dict("index")
    for record in records:
        challenger, defaults = record.specification, record.optimizer
        both = runs.loc[runs["algorithm"].isin([challenger, defaults])]
        all_tie = (both.groupby("problem")["rank"].nunique() == 1).all()
        column = "rank_with_speed" if all_tie else "rank"
        strata: Any = [
            tuple(own.loc[own["algorithm"] == side, column] for side in (challenger, defaults))
            for _, own in both.groupby("problem")
        ]
        p, a12 = stratified_mann_whitney(strata)
        is_as_sure = counts[challenger]["success"] >= counts[defaults]["success"]
        is_as_sound = counts[challenger]["failed"] <= counts[defaults]["failed"]
        wins = p < ALPHA and a12 > 0.5 and is_as_sure and is_as_sound
        kept = challenger if wins else defaults
        rows.append(
            {"algorithm": defaults, "specification": kept}
            | {"before": float(medians[defaults]), "after": float(medians[kept])}
            | {
                "a12": a12,
                "p_value": p,
                "p_holm": 1.0,
                "outcome": "better" if wins else "unchanged",
            }
            | {"challenger": challenger, "challenger_median": float(medians[challenger])}
            | {"by_speed": bool(all_tie)}
        )
    tested = [row for row in rows if row["algorithm"] != row["challenger"]]
    for row, adjusted in zip(tested, holm([row["p_value"] for row in tested]), strict=True):
        row["p_holm"] = adjusted
    return pd.DataFrame(rows)
