"""What a report says of results that the study did not compute, and of what cannot be compared."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from .....framework.support.wording import count, listed, span
from ..analysis import Analysis
from ..stored import StoredStudy

_EQUAL_EFFORT = 0.98  # A last generation may overshoot a budget, or stop short of it.
_TELLING_STEPS = 3  # Shorter traces can be alike by chance.
_MOST_DECIMALS = 10


def outside_mark(study: StoredStudy) -> str:
    """A sentence on whose runs are from where, for every caption; empty if all are its own."""
    names = defaultdict(dict)
    for run in study.manifest["runs"]:
        if run.get("source"):
            names[run["source"]][run["algorithm"]] = None
    parts = [f"{listed(algorithms)} from {source}" for source, algorithms in names.items()]
    return f"Outside results, not computed by this study: {'; '.join(parts)}." if parts else ""


def unequal_terms(study: Analysis) -> Iterator[str]:
    """The differences in effort, runs and problems, which bear on any comparison of costs."""
    if study.sources:
        yield from _unequal_budgets(study)
        yield from _unequal_runs(study)
        yield from _missing_problems(study)


def outside_warnings(study: Analysis) -> Iterator[str]:
    """Those differences, and all else that weakens a comparison with outside results."""
    if not study.sources:
        return
    yield from (warning for source in study.sources.values() for warning in source["warnings"])
    yield from unequal_terms(study)
    yield from _repeated_runs(study)
    yield from _rounded_costs(study)
    yield from _other_machines(study)
    if len(untraced := study.tried.loc[~study.tried["has_trace"], "algorithm"].unique()):
        yield (
            f"There are no traces for {listed(untraced)}, so only final costs are compared. The "
            "figures and tables of progress and of effort to a target leave those runs out."
        )


def _unequal_budgets(study: Analysis) -> Iterator[str]:
    if len(set(study.time_limits.values())) > 1:
        limits = sorted(
            f"{source or 'this study'} {f'{limit:g} s' if limit else 'none'}"
            for source, limit in study.time_limits.items()
        )
        yield f"The time limits are unequal: {listed(limits)}."
    searchers = [
        name for name, entry in study.manifest["algorithms"].items() if not entry["proves"]
    ]
    runs = study.tried.loc[study.tried["algorithm"].isin(searchers) & ~study.tried["failed"]]
    if study.time_limit or runs.empty:
        return
    effort = runs[["budget", "evaluations"]].astype(float).max(axis=1)
    if len(unknown := runs.loc[effort.isna(), "algorithm"].unique()):
        yield f"The budget of {listed(unknown)} is not known, so effort may be unequal."
    # Without a stated budget, a run that succeeded may have ended there, and so tells little.
    most = effort.groupby(runs["instance"]).transform("max")
    is_telling = runs["budget"].notna() | ~runs["success"] | (effort == most)
    telling = runs.assign(effort=effort).loc[is_telling & effort.notna()]
    unequal = [
        (problem, rows)
        for problem, rows in telling.groupby("instance", sort=False)
        if rows["effort"].min() < _EQUAL_EFFORT * rows["effort"].max()
    ]
    if unequal:
        problem, rows = unequal[0]
        each = [
            f"{name} had {span(evaluations.tolist(), ',.0f')}"
            for name, evaluations in rows.groupby("algorithm", sort=False)["effort"]
        ]
        unstated = ", going by where runs end" * bool(rows["budget"].isna().any())
        yield (
            f"The budgets are unequal on {count(len(unequal), 'problem')}, which favours the "
            f"larger. On {problem}, {listed(each, most=len(each))} evaluations{unstated}."
        )


def _unequal_runs(study: Analysis) -> Iterator[str]:
    runs = study.tried.groupby(["instance", "algorithm"], sort=False).size()
    if (runs.groupby(level=0).nunique() > 1).any():
        by_algorithm = runs.groupby(level=1, sort=False)
        each = [f"{name} has {span(numbers.tolist(), ',')}" for name, numbers in by_algorithm]
        yield f"The numbers of runs on a problem are unequal: {listed(each, most=len(each))}."


def _missing_problems(study: Analysis) -> Iterator[str]:
    problems, lacking = study.tried["instance"].unique(), defaultdict(list)
    for name, runs in study.tried.groupby("algorithm", sort=False):
        known = set(runs["instance"])
        if missing := [problem for problem in problems if problem not in known]:
            lacking[listed(missing)].append(str(name))
    for missing, names in lacking.items():
        yield f"Runs of {listed(names)} are missing on {missing}."
    if lacking:
        yield (
            f"Ranks and totals are over the {count(len(study.ranked), 'problem')} that all have"
            + (
                ", where a function counts even if some of its instances are missing."
                if study.is_pooled
                else "."
            )
            if study.ranked
            else "No problem has runs of every optimizer, so none is ranked across problems."
        )


def _repeated_runs(study: Analysis) -> Iterator[str]:
    """Runs that are alike, but for those that one study made: a method need not be random."""
    first, copies = {}, defaultdict[tuple[str, str], int](int)
    for run, record in study.finished_runs():
        source, cost = run.get("source"), f"{record.best_cost:.9g}"
        signs: list[object] = [] if run["seed"] is None else [run["seed"]]
        if record.trace and len(record.trace) >= _TELLING_STEPS:
            signs.append(record.trace.evaluations.tobytes())
        twins = [first.setdefault((run["problem"], cost, hash(sign)), run) for sign in signs]
        is_from_a_study = source is None or study.sources[source]["kind"] == "study"
        for twin in twins:
            if twin is not run and (twin.get("source") != source or not is_from_a_study):
                copies[run["algorithm"], twin["algorithm"]] += 1
                break
    for (name, other), number in copies.items():
        whose = "its other runs" if name == other else f"runs of {other}"
        yield (
            f"{count(number, 'run')} of {name} duplicate {whose}, in seed or step for step. A run "
            "that is given twice is no new evidence."
        )


def _rounded_costs(study: Analysis) -> Iterator[str]:
    tables = [name for name, source in study.sources.items() if source["kind"] == "table"]
    misses = study.tried.loc[study.tried["source"].isin(tables) & ~study.tried["success"]]
    pairs = misses[["best_cost", "reference_cost"]].to_numpy(float).tolist()
    is_rounded = [
        any(cost == round(best, decimals) for decimals in range(1, _MOST_DECIMALS))
        for cost, best in pairs
    ]
    if len(rounded := misses.loc[pd.Series(is_rounded, misses.index, bool)]):
        yield (
            f"{count(len(rounded), 'run')} of {listed(rounded['algorithm'].unique())} count as "
            "misses, though their costs are the reference rounded. Write every digit."
        )


def _other_machines(study: Analysis) -> Iterator[str]:
    machines = defaultdict(set)
    for run, record in study.finished_runs():
        if record.seconds is not None:
            machines[run.get("source") or "this study"].add(record.machine or "an unknown machine")
    if len(machines) > 1:
        is_one = len(set.union(*machines.values())) == 1
        each = [f"{source} on {listed(sorted(names))}" for source, names in machines.items()]
        where = (
            "perhaps on another machine or load"
            if is_one
            else f"on different machines ({'; '.join(each)})"
        )
        yield f"Times cannot be compared: {listed(machines)} were timed separately, {where}."
