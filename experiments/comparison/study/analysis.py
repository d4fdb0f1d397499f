"""A study's runs and their statistics, as DataFrames."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ....framework.design_text import design_text
from ....framework.problem import Optimum
from ....framework.support.arrays import Floats
from ....framework.support.tolerance import AT_ZERO
from ..references import Reference, choose_reference
from ..runner.records import Entry, Failure, RunRecord
from ..runner.trace import Trace
from ..statistics import ALPHA
from ..statistics.pairs import holm, mann_whitney, runs_needed
from ..statistics.ranks import RankTest
from ..statistics.samples import average, merge_ties, places, quartiles, spread, success_interval
from .columns import (
    PAIR_COLUMNS,
    RUN_COLUMNS,
    TRACE_COLUMNS,
    describing_cells,
    naming_cells,
    with_options,
)
from .families import family_of
from .stored import StoredStudy

NOT_RUN = "It has not been run."

_AS_RECORDED = ("best_cost", "evaluations", "distinct", "feasible", "seconds", "violation")


class Analysis(StoredStudy):
    """Runs are ordered so: feasible ones by cost, infeasible ones by violation, then failed ones.

    A run that has not been tried yet counts in no statistic. Beyond `runs` and `traces`, a
    "problem" is one of the `functions`, whose instances are compared by their costs above their
    own references.
    """

    @property
    def measures(self) -> dict[str, "Analysis"]:
        """An analysis for each number by which runs are compared. Here there is only the cost."""
        return {"cost": self}

    @property
    def effort_unit(self) -> str:
        """What the effort to reach the reference is counted in."""
        return "seconds" if self.time_limit else "evaluations"

    @cached_property
    def runs(self) -> pd.DataFrame:
        may_lack = ["evaluations", "budget", "distinct", "evaluations_to_target"]
        may_lack += ["seed"] if any(run["seed"] is None for run in self.manifest["runs"]) else []
        counts = dict.fromkeys(may_lack, "Int64")
        rows = map(self._row, self.manifest["runs"])
        runs = pd.DataFrame(list(rows), columns=pd.Index(RUN_COLUMNS)).astype(counts)
        return with_options(runs, self.manifest["algorithms"])

    @property
    def faults(self) -> list[str]:
        return [fault for _, fault in self._references_and_faults.values() if fault]

    @cached_property
    def references(self) -> dict[str, Reference]:
        """By problem, the cost that its runs are measured against."""
        return {name: reference for name, (reference, _) in self._references_and_faults.items()}

    @cached_property
    def pooled_references(self) -> dict[str, Reference]:
        """By function. It is 0 where the scores are errors, since it has been subtracted."""
        found = {function: self.references[names[0]] for function, names in self.functions.items()}
        return found | {name: replace(found[name], cost=0.0) for name in self.shown_as_errors}

    @cached_property
    def shown_as_errors(self) -> set[str]:
        """The functions whose runs are scored by their cost above the reference."""
        return {
            function
            for function, instances in self.functions.items()
            if instances[1:] or self.measure == "error"
        }

    @cached_property
    def with_target(self) -> list[str]:
        """The problems whose runs end at a target. Runs that reach it are ordered by effort."""
        untraced = set(self.tried.loc[~self.tried["has_trace"], "problem"])
        ending = [name for name, reference in self.pooled_references.items() if reference.ends_runs]
        return [name for name in ending if name not in untraced]

    @cached_property
    def traces(self) -> pd.DataFrame:
        """A row per improvement of each run; under a time limit, with its `seconds`."""
        return self.trace_table(self.tried_traces)

    def trace_table(self, traces: Sequence[Trace | None]) -> pd.DataFrame:
        """A row per step of these traces, which are those of the tried runs."""
        known = [Trace.of((), ()), *filter(None, traces)]
        runs = self.runs.loc[self.tried.index, [c for c in TRACE_COLUMNS if c in RUN_COLUMNS]]
        rows = runs.iloc[np.arange(len(runs)).repeat([len(trace or ()) for trace in traces])]
        table = rows.reset_index(drop=True).assign(
            evaluation=np.concatenate([trace.evaluations for trace in known]),
            cost=np.concatenate([trace.costs for trace in known]),
        )[TRACE_COLUMNS]
        if self.time_limit:
            return table.assign(seconds=np.concatenate([trace.times for trace in known]))
        return table

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per problem and optimizer. A run without a feasible design counts as infinite."""
        return pd.DataFrame(
            naming_cells(self.facts_of(problem))
            | {"algorithm": algorithm}
            | _summarise(runs, self.pooled_references[problem])
            | _averages(runs, self.presentation.statistic)
            | _expected_seconds(runs, self.time_limit)
            | {
                "problem": problem,
                "place": self._places.get(problem, {}).get(algorithm, np.nan) + 1,
            }
            for problem, by_algorithm in self.groups.items()
            for algorithm, runs in by_algorithm.items()
        )

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row per problem and pair of optimizers, with Holm's correction within the problem.

        With a control, the pairs are only those with it, and it is the second of each.
        """
        return self.compared(self.control)

    def compared(self, control: str | None) -> pd.DataFrame:
        """The `comparisons` that the study would have with that control."""
        rows = [
            (*naming_cells(self.facts_of(problem)).values(), *comparison, problem)
            for problem in self._places
            for comparison in _compare(
                {name: runs["place"] for name, runs in self.groups[problem].items()}, control
            )
        ]
        return pd.DataFrame(rows, columns=pd.Index(PAIR_COLUMNS))

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row per optimizer, best first."""
        names, test = self.across_problems
        shares = [
            name for name, reference in self.pooled_references.items() if reference.is_relative
        ]
        tried = on_common_problems(self.tried)
        tried = tried.assign(gap=tried["gap"].where(tried["problem"].isin(shares)))
        runs = tried.groupby("algorithm", sort=False)
        table = pd.DataFrame(
            {
                "algorithm": names,
                "mean_rank": test.mean_ranks if test else np.nan,
                "successes": runs["success"].sum().reindex(names).to_numpy(dtype=int),
                "runs": runs.size().reindex(names).to_numpy(),
                "median_gap": runs["gap"].median().reindex(names).to_numpy(),
                "seconds": runs["seconds"].median().reindex(names).to_numpy(),
                "friedman_p": test.p_value if test else None,
                "critical_difference": test.critical_difference if test else None,
                "infeasible": runs["infeasible"].sum().reindex(names).to_numpy(dtype=int),
                "failed": runs["failed"].sum().reindex(names).to_numpy(dtype=int),
            }
        )
        if not test:
            return table
        if test.control is not None and test.p_value is not None:
            for pair in test.head_to_head(test.control):
                table.loc[pair.first, ["p_control", "p_control_holm"]] = pair.p_value, pair.p_holm
        return table.iloc[test.order].reset_index(drop=True)

    @cached_property
    def ranked(self) -> list[str]:
        """The problems that rank the optimizers: those where all have a place."""
        optimizers = self.tried["algorithm"].nunique()
        return [problem for problem, place in self._places.items() if len(place) == optimizers]

    @cached_property
    def across_problems(self) -> tuple[list[str], RankTest | None]:
        """The optimizers that have been tried, and their tests over the `ranked` problems."""
        names = [name for name in self.algorithms if name in set(self.tried["algorithm"])]
        if not self.ranked:
            return names, None
        scores = [[self._places[problem][name] for name in names] for problem in self.ranked]
        control = names.index(self.control) if self.control in names else None
        return names, RankTest(np.array(scores), self.families(self.ranked), control)

    def families(self, problems: Iterable[str]) -> list[str]:
        """For each problem, the name that it shares with the same function in other sizes."""
        return [family_of(self.facts_of(problem)) for problem in problems]

    @cached_property
    def tried(self) -> pd.DataFrame:
        """The runs that count.

        `score` is the cost, and infinite without a feasible design. `effort` is that of a success.
        `charged` is the evaluations; for a failed run its budget, or else the most of any run.
        """
        runs = self.runs.loc[self.runs["error"] != NOT_RUN, RUN_COLUMNS]
        failed, feasible = runs["error"] != "", runs["feasible"].eq(True)
        most = runs.groupby("problem")["evaluations"].transform("max")
        function = runs["problem"].map(self.function_of)
        costs = runs["best_cost"].mask(function.isin(self.shown_as_errors), runs["gap"])
        return runs.assign(
            problem=function,
            instance=runs["problem"],
            charged=runs["evaluations"].fillna(runs["budget"]).fillna(most).fillna(1),
            failed=failed,
            has_trace=np.array([trace is not None for trace in self.tried_traces], bool),
            infeasible=~failed & ~feasible,
            score=costs.astype(float).where(feasible, np.inf),
            gap=runs["gap"].astype(float).fillna(np.inf),
            violation=runs["violation"].astype(float).fillna(0),
            seconds=runs["seconds"].astype(float),
            seconds_to_target=runs["seconds_to_target"].astype(float),
            effort=runs[f"{self.effort_unit}_to_target"].astype(float).fillna(np.inf),
        )

    @cached_property
    def tried_traces(self) -> list[Trace | None]:
        """For each tried run, its trace. A failed run's is empty, and an unknown one is None."""
        records = filter(None, map(self.record_of, self.manifest["runs"]))
        return [record.trace if isinstance(record, RunRecord) else Trace.of() for record in records]

    def progress(self) -> Iterator[tuple[int, Trace, Floats]]:
        """Each tried run that has a trace: its position in `tried`, the trace, and the gaps."""
        problems = self.tried["instance"].tolist()
        for row, trace in enumerate(self.tried_traces):
            if trace is not None:
                yield row, trace, self.references[problems[row]].gaps(trace.costs)

    @property
    def with_too_few_runs(self) -> list[str]:
        """The problems on which no difference between two optimizers could be significant."""
        needed = runs_needed(self.tried["algorithm"].nunique(), bool(self.control))
        runs = self.summary.groupby("problem", sort=False)["runs"].max()
        return runs.index[runs < needed].tolist()

    def placed(self, tie_breaker: pd.Series) -> Iterator[tuple[Any, pd.DataFrame]]:
        """Each problem, and its tried runs with their `place` among them, from 0.

        `tie_breaker` has a value for each tried run. It orders those with equal results. Runs
        that tie get the same `score`, and `cost` keeps each one's own but for rounding noise.
        """
        for problem, runs in self.tried.assign(tie_breaker=tie_breaker).groupby(
            "problem", sort=False
        ):
            score = merge_ties(runs["score"].mask(runs["success"], runs["score"].min()))
            order = places([runs["failed"], runs["violation"], score, runs["tie_breaker"]])
            is_rounding = np.isclose(score, runs["score"], rtol=1e-13, atol=AT_ZERO)
            cost = np.where(is_rounding, score, runs["score"])
            yield problem, runs.assign(cost=cost, score=score, place=order)

    @cached_property
    def groups(self) -> dict[Any, dict[Any, pd.DataFrame]]:
        """The placed runs, by problem and optimizer."""
        effort = self.tried["effort"].where(self.tried["problem"].isin(self.with_target), 0)
        return {
            problem: dict(iter(runs.groupby("algorithm", sort=False)))
            for problem, runs in self.placed(effort)
        }

    @cached_property
    def _places(self) -> dict[str, dict[str, int]]:
        """By problem, each optimizer's place from 0. There is none where luck would decide it."""
        found, by_luck = {}, {self.function_of[name] for name in self.judged_by_luck}
        for problem, by_algorithm in self.groups.items():
            if problem in by_luck:
                continue
            statistic = self.presentation.statistic
            rows = (_ranking_criteria(runs, statistic) for runs in by_algorithm.values())
            criteria = zip(*rows, strict=True)
            found[problem] = dict(zip(by_algorithm, places(list(criteria)).tolist(), strict=True))
        return found

    @cached_property
    def _references_and_faults(self) -> dict[str, tuple[Reference, str | None]]:
        return {name: self._reference_and_fault(name) for name in self.problems}

    def _reference_and_fault(self, name: str) -> tuple[Reference, str | None]:
        problem, runs = self.problems[name], self.finished[name]
        choose = partial(choose_reference, name, _optimum(problem), problem.get("target"))
        reference, fault = choose(runs, self.search_of(name))
        # A cost that came without a design is no evidence against a proof.
        if (
            fault
            and not (checked := choose([r for r in runs if r.design], self.search_of(name)))[1]
        ):
            cheapest = min((r for r in runs if r.feasible), key=lambda r: r.best_cost)
            run = next(run for run, record in self.finished_runs() if record is cheapest)
            reference = checked[0]
            fault = (
                f"{run.get('source')} gives {run['algorithm']} a cost of {cheapest.best_cost!r} on "
                f"{name}, below its {reference.kind} of {reference.cost!r}. It is rounded, or is "
                "of another problem. For now it counts as a success."
            )
        is_offset = bool(problem.get("instance_of")) or self.measure == "error"
        return replace(reference, is_offset=is_offset), fault

    def _row(self, run: Entry) -> dict[str, Any]:
        problem, record = run["problem"], self.record_of(run)
        row = {"source": ""} | run | describing_cells(self.problems[problem])
        if not isinstance(record, RunRecord):
            error = record.error if isinstance(record, Failure) else NOT_RUN
            return row | {"error": error, "success": False}
        reference = self.references[problem]
        row |= {key: getattr(record, key) for key in _AS_RECORDED}
        row |= {
            "error": "",
            "reference_cost": reference.cost,
            "reference_kind": reference.kind,
            "gap": reference.gap(record.best_cost) if record.feasible else math.inf,
            "repeatable": problem not in self.noisy and record.repeatable,
            "design": design_text(record.design),
        }
        if record.trace is None:
            return row | {"success": row["gap"] == 0}
        hits = record.trace[reference.are_reached_by(record.trace.costs)]
        return row | {
            "success": bool(hits),
            "evaluations_to_target": int(hits.evaluations[0]) if hits else None,
            "seconds_to_target": float(hits.times[0]) if hits and self.time_limit else None,
        }


def on_common_problems(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the problems that all their optimizers have; all of them, if there is none."""
    entrants = runs.groupby("problem")["algorithm"].transform("nunique")
    is_common = entrants == runs["algorithm"].nunique()
    return runs.loc[is_common] if is_common.any() else runs


def _optimum(problem: Entry) -> Optimum | None:
    cost, is_exact = problem["optimum"], problem.get("optimum_is_exact", True)
    return None if cost is None else Optimum(cost, problem.get("tolerance", 0.0), is_exact)


def _ranking_criteria(runs: pd.DataFrame, statistic: str) -> tuple[float, ...]:
    """What ranks an optimizer on a problem: its share of runs with a result, then their average."""
    scores = runs["score"].to_numpy()
    finite = scores[np.isfinite(scores)]
    return (
        float(np.mean(scores == math.inf)),
        runs["failed"].mean(),
        runs["violation"].mean(),
        -float(np.mean(scores == -math.inf)),
        average(finite, statistic) if len(finite) else 0.0,
        float(np.mean(runs["tie_breaker"].to_numpy())),
    )


def _compare(places: dict[str, pd.Series], control: str | None) -> Iterator[tuple[Any, ...]]:
    pairs = list(combinations(places, 2))
    if control:
        pairs = [(name, control) for name in places if name != control and control in places]
    tests = [mann_whitney(places[first], places[second]) for first, second in pairs]
    for pair, (p, a12), adjusted in zip(pairs, tests, holm([p for p, _ in tests]), strict=True):
        if adjusted < ALPHA:
            outcome = f"{pair[0] if a12 > 0.5 else pair[1]} is better"
        else:
            tied = len({*places[pair[0]], *places[pair[1]]}) == 1
            outcome = "tie" if tied else "no clear difference"
        yield *pair, a12, p, adjusted, outcome


def _averages(runs: pd.DataFrame, statistic: str) -> dict[str, float]:
    """The figures by which optimizers are ranked. They are of the runs that have a result."""
    scores, gaps = runs.loc[np.isfinite(runs["cost"]), ["cost", "gap"]].to_numpy(float).T
    if not len(scores):
        return {"average": math.inf, "spread": math.nan, "average_gap": math.inf, "mean": math.inf}
    found = {"average": average(scores, statistic), "spread": spread(scores, statistic)}
    return found | {"average_gap": average(gaps, statistic), "mean": average(scores, "mean")}


def _expected_seconds(runs: pd.DataFrame, limit: float | None) -> dict[str, float]:
    if not limit:
        return {}
    spent = runs["seconds_to_target"].fillna(runs["seconds"]).fillna(limit).sum()
    successes = runs["success"].sum()
    return {"expected_seconds": spent / successes if successes else math.inf}


def _summarise(runs: pd.DataFrame, reference: Reference) -> dict[str, Any]:
    # Runs that end at a target are alike in cost, however far past it their last batch went.
    scores = runs["score" if reference.kind == "target" else "cost"].to_numpy()
    successes = int(runs["success"].to_numpy().sum())
    low, high = success_interval(successes, len(runs))
    spent = runs["evaluations_to_target"].fillna(runs["charged"]).sum()
    expected = spent / successes if successes else math.inf
    with np.errstate(invalid="ignore", over="ignore"):  # scores may be infinite, or nearly
        first, median, third = quartiles(scores)
        spreads = {
            "iqr": abs(third - first),
            "std": np.std(scores - scores.min(), ddof=min(len(runs) - 1, 1)),
        }
    return {
        "runs": len(runs),
        "best": scores.min(),
        "median": median,
        "worst": scores.max(),
        **spreads,
        "reference_cost": reference.cost,
        "reference_kind": reference.kind,
        "median_gap": runs["gap"].median(),
        "successes": successes,
        "success_rate": successes / len(runs),
        "success_low": low,
        "success_high": high,
        "expected_evaluations": expected if runs["has_trace"].all() else math.nan,
        "distinct": runs["distinct"].astype(float).median(),
        "seconds": runs["seconds"].median(),
        "infeasible": int(runs["infeasible"].sum()),
        "failed": int(runs["failed"].sum()),
    }
