"""A study's runs and their analysis, as DataFrames."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...framework.support.tolerance import reaches
from ..references import Reference, with_runs
from ..statistics import ALPHA
from ..statistics.pairs import holm, mann_whitney
from ..statistics.ranks import Ranking, rank_over_problems
from ..statistics.samples import merge_ties, success_interval
from .task import Record

if TYPE_CHECKING:
    from ..reporting.report import Report

PROBLEM = ["scenario", "operation"]
RUN = [*PROBLEM, "algorithm", "run"]
_RUN_COLUMNS = [
    *RUN, "seed", "best_cost", "evaluations", "dispatch", "budget", "distinct", "feasible",
    "reference_cost", "reference_kind", "gap", "success", "evaluations_to_target", "seconds",
    "design", "error",
]  # fmt: skip
_PAIR_COLUMNS = [*PROBLEM, "first", "second", "a12", "p_value", "p_holm", "outcome"]


class StudyResults:
    """What `run_study` and `load_study` return."""

    def __init__(self, manifest: dict[str, Any], records: dict[str, Record]) -> None:
        self._manifest, self._records = manifest, records
        self.algorithms: list[str] = list(manifest["algorithms"])

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run. `error` is empty unless the run failed."""
        by_problem: dict[tuple[str, str], list[Record]] = {}
        for run in self._manifest["runs"]:
            record = self._records.get(run["key"], {"error": "It has not been run."})
            by_problem.setdefault((run["scenario"], run["operation"]), []).append(run | record)
        rows = [
            row
            for problem in self._manifest["problems"]
            for row in self._scored(problem, by_problem[problem["scenario"], problem["operation"]])
        ]
        counts = dict.fromkeys(
            ("evaluations", "budget", "distinct", "evaluations_to_target"), "Int64"
        )
        return pd.DataFrame(rows, columns=pd.Index(_RUN_COLUMNS)).astype(counts)

    @property
    def failures(self) -> pd.DataFrame:
        """The runs that gave no result."""
        return self.runs.loc[self.runs["error"] != ""]

    @cached_property
    def traces(self) -> pd.DataFrame:
        """A row per improvement of each run."""
        rows = [
            (*(run[key] for key in RUN), evaluation, cost)
            for run in self._manifest["runs"]
            for evaluation, cost in self._records.get(run["key"], {}).get("trace", ())
        ]
        return pd.DataFrame(rows, columns=pd.Index([*RUN, "evaluation", "cost"]))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per problem and optimizer."""
        return pd.DataFrame(
            {"scenario": scenario, "operation": operation, "algorithm": algorithm}
            | _summarise(runs)
            for (scenario, operation), by_algorithm in self._by_problem()
            for algorithm, runs in by_algorithm.items()
        )

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row per problem and pair of optimizers, with Holm's correction within the problem."""
        rows = []
        for problem, by_algorithm in self._by_problem():
            costs = {name: runs["score"].to_numpy() for name, runs in by_algorithm.items()}
            pairs = list(combinations(costs, 2))
            tests = [mann_whitney(costs[first], costs[second]) for first, second in pairs]
            for pair, (p, a12), adjusted in zip(
                pairs, tests, holm([p for p, _ in tests]), strict=True
            ):
                if adjusted < ALPHA:
                    outcome = f"{pair[0] if a12 > 0.5 else pair[1]} is better"
                else:
                    tied = len({*costs[pair[0]], *costs[pair[1]]}) == 1
                    outcome = "tie" if tied else "no clear difference"
                rows.append((*problem, *pair, a12, p, adjusted, outcome))
        return pd.DataFrame(rows, columns=pd.Index(_PAIR_COLUMNS))

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row per optimizer, best first, ranked on each problem by mean cost."""
        names, ranking = self._ranking
        finished = self._finished.groupby("algorithm", sort=False)
        table = pd.DataFrame(
            {
                "algorithm": names,
                "mean_rank": ranking.mean_ranks if ranking else np.nan,
                "successes": finished["success"].sum().reindex(names).to_numpy(dtype=int),
                "runs": finished.size().reindex(names).to_numpy(),
                "median_gap": finished["gap"].median().reindex(names).to_numpy(),
                "seconds": finished["seconds"].median().reindex(names).to_numpy(),
                "friedman_p": ranking.p_value if ranking else None,
                "critical_difference": ranking.critical_difference if ranking else None,
            }
        )
        return table.sort_values("mean_rank", kind="stable", ignore_index=True)

    def report(self) -> "Report":
        """The report, whose `write(folder)` saves it."""
        from .report.page import study_report

        return study_report(self)

    @cached_property
    def _finished(self) -> pd.DataFrame:
        return self.runs.loc[self.runs["error"] == ""]

    @cached_property
    def _ranking(self) -> tuple[list[str], Ranking | None]:
        """Over the optimizers with any result, and the problems where all of them have one."""
        finished = set(self._finished["algorithm"])
        names = [name for name in self.algorithms if name in finished]
        scores = [
            [by_algorithm[name]["score"].mean() for name in names]
            for _, by_algorithm in self._by_problem()
            if len(by_algorithm) == len(names)
        ]
        return names, rank_over_problems(np.array(scores)) if scores else None

    def _by_problem(self) -> Iterator[tuple[Any, dict[Any, pd.DataFrame]]]:
        """Finished runs by optimizer, with a `score`: the cost, with ties made exact."""
        for problem, runs in self._finished.groupby(PROBLEM, sort=False):
            costs = np.where(runs["feasible"].to_numpy(dtype=bool), runs["best_cost"], np.inf)
            yield (
                problem,
                dict(iter(runs.assign(score=merge_ties(costs)).groupby("algorithm", sort=False))),
            )

    def _scored(self, problem: dict[str, Any], runs: list[Record]) -> Iterator[Record]:
        found = self._records.get(problem["reference"], {}).get("reference")
        costs = [run["best_cost"] for run in runs if run.get("feasible")] or [math.inf]
        reference = with_runs(Reference(*found) if found else None, costs)
        if any(run.get("proven_optimal") for run in runs):
            reference = reference._replace(proven=True)
        for run in runs:
            row = {"error": "", "dispatch": problem["inputs"]["dispatch"]} | run
            if "error" not in run:
                hits = [at for at, cost in run["trace"] if reaches(cost, reference.cost)]
                gap = run["best_cost"] / reference.cost - 1 if run["feasible"] else math.inf
                row |= {
                    "reference_cost": reference.cost,
                    "reference_kind": reference.kind,
                    "gap": 0.0 if hits else gap,
                    "success": bool(hits),
                    "evaluations_to_target": hits[0] if hits else None,
                    "design": ",".join(map(str, run["design"])),
                }
            yield row


def _summarise(runs: pd.DataFrame) -> dict[str, Any]:
    scores, successes = runs["score"].to_numpy(), int(runs["success"].to_numpy().sum())
    low, high = success_interval(successes, len(runs))
    spent = runs["evaluations_to_target"].fillna(runs["evaluations"]).to_numpy(dtype=float).sum()
    with np.errstate(invalid="ignore"):  # an infeasible run scores infinity
        quartiles = np.quantile(scores, (0.25, 0.75))
        spread = {
            "iqr": quartiles[1] - quartiles[0],
            "std": np.std(scores - scores.min(), ddof=min(len(runs) - 1, 1)),
        }
    return {
        "runs": len(runs),
        "best": scores.min(),
        "median": np.median(scores),
        "worst": scores.max(),
        **spread,
        "reference_cost": runs["reference_cost"].iloc[0],
        "reference_kind": runs["reference_kind"].iloc[0],
        "median_gap": runs["gap"].median(),
        "successes": successes,
        "success_rate": successes / len(runs),
        "success_low": low,
        "success_high": high,
        "expected_evaluations": spent / successes if successes else math.inf,
        "distinct": runs["distinct"].astype(float).median(),
        "seconds": runs["seconds"].median(),
    }
