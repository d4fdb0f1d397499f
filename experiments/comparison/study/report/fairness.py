"""What a reviewer would ask of a comparison: were tuning, effort and problems even-handed?"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from .....framework.control import NOT_REPEATABLE
from .....framework.objective import NEARLY_ALL
from .....framework.support.wording import count, listed, span
from ...runner.records import Entry, RunRecord
from ..analysis import Analysis
from ..provenance import origin, specification, tuned_on, tunings

_EFFORT = ("trials", "runs", "total_runs", "budget", "time_limit", "controls")
_EARLY = 0.8  # of the time limit
_LATE = 1.25
_LATE_SECONDS = 0.05  # on top of that, since a very short limit is overshot by a larger share


def origins(study: Analysis) -> str:
    """Who ran with what options."""
    by_origin = defaultdict(list)
    for name in study.algorithms:
        by_origin[origin(study.manifest, name)].append(name)
    return "; ".join(f"{listed(names)} ran with {how}" for how, names in by_origin.items()) + "."


def fairness(study: Analysis) -> Iterator[str]:
    """Anything that makes the comparison unequal."""
    by_problems = defaultdict(list)
    for name in study.algorithms:
        if problems := tuned_on(study.manifest, name):
            by_problems[listed(problems)].append(name)
    for problems, names in by_problems.items():
        yield (
            f"Warning: {listed(names)} {'were' if names[1:] else 'was'} tuned on {problems}, and "
            "judged there too, which flatters the tuning. Judge on other problems."
        )
    yield from _unequal_tuning(study)
    yield from (f"Warning: {sentence}" for sentence in early_stops(study))
    yield from _central_optima(study)
    if any(record.repeatable is False for _, record in study.finished_runs()):
        yield NOT_REPEATABLE
    unreachable = [
        name
        for name, problem in study.problems.items()
        if problem.get("target") is not None and not study.references[name].ends_runs
    ]
    if unreachable:
        yield f"No run can reach the target of {listed(unreachable)}: it is below the optimum."
    if study.time_limit:
        yield from _unequal_time(study, study.time_limit)


def early_stops(study: Analysis) -> Iterator[str]:
    """A sentence on each optimizer whose runs stopped by themselves, short of the reference."""
    tried = study.tried
    has_stopped = [_stopped_early(study, run) for run in study.manifest["runs"]]
    stopped = tried.loc[pd.Series(has_stopped)[tried.index] & ~tried["success"]]
    for name, runs in stopped.groupby("algorithm", sort=False):
        budgets = runs["budget"].dropna().tolist()
        of_budget = f" of its {span(budgets, ',')}" if budgets else ""
        yield (
            f"{name} stopped by itself in {len(runs):,} of "
            f"{count((tried['algorithm'] == name).sum(), 'run')}, after a median of "
            f"{runs['evaluations'].median():,.0f}{of_budget} evaluations, so its effort was not "
            "equal. Restart it until the run ends."
        )


def _stopped_early(study: Analysis, run: Entry) -> bool:
    record = study.record_of(run)
    if not isinstance(record, RunRecord) or record.evaluations is None:
        return False
    if record.stopped_early is not None:
        return record.stopped_early
    # Records of earlier releases do not say, so their evaluations must tell.
    may_end_sooner = study.time_limit or study.manifest["algorithms"][run["algorithm"]]["proves"]
    is_short = record.evaluations < NEARLY_ALL * (run["budget"] or 0)
    return is_short and not (may_end_sooner or record.proven_optimal)


def _central_optima(study: Analysis) -> Iterator[str]:
    central = []
    for name, records in study.finished.items():
        feasible = [record for record in records if record.feasible]
        best = min(feasible, key=lambda record: record.best_cost, default=None)
        costs = [record.central_cost for record in records if record.central_cost is not None]
        reference = study.references[name]
        if reference.kind == "target":  # A loose one is reached at the centre, and by much else.
            optimum = study.problems[name]["optimum"]
            reference = replace(reference, cost=-math.inf if optimum is None else optimum)
        if (best and best.is_central) or any(map(reference.is_reached_by, costs)):
            central.append(study.function_of[name])
    if central and study.algorithms[1:]:
        yield (
            f"Warning: on {listed(dict.fromkeys(central))}, the best design known lies at the "
            "centre of the box or at the origin, in most variables or all. An optimizer that "
            "drifts there wins without searching, so judge on shifted problems too, such as BBOB's."
        )


def _unequal_tuning(study: Analysis) -> Iterator[str]:
    records = tunings(study.manifest)
    efforts = {
        (
            *(entry.get(key) for key in _EFFORT),
            *sorted(entry["digests"]),
        )
        for entry in records.values()
    }
    if len(efforts) > 1:
        yield "Warning: the tuned optimizers had different trials, limits or problems."
    tuned = {entry["optimizer"].partition("[")[0] for entry in records.values()}
    untuned = [
        name
        for name, entry in study.manifest["algorithms"].items()
        if entry.get("tunable")
        and name not in records
        and specification(study.manifest, name).partition("[")[0] not in tuned
    ]
    if records and untuned:
        yield f"Warning: some optimizers were tuned, but not {listed(untuned)}."


def _unequal_time(study: Analysis, limit: float) -> Iterator[str]:
    searchers = [
        name for name, entry in study.manifest["algorithms"].items() if not entry["proves"]
    ]
    runs = study.tried.loc[study.tried["algorithm"].isin(searchers)]
    early = runs.loc[(runs["seconds"] < _EARLY * limit) & ~runs["success"], "algorithm"]
    if len(early):
        yield (
            f"Warning: the time was not equal. Runs of {listed(early.unique().tolist())} ended "
            "well before the limit, as when the budget runs out first."
        )
    if len(late := runs.loc[runs["seconds"] > _LATE * limit + _LATE_SECONDS, "algorithm"]):
        yield (
            f"Warning: the time was not equal. Runs of {listed(late.unique().tolist())} went "
            "well past the limit, which is checked only between evaluations."
        )
