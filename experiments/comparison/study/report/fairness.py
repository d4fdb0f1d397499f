"""What a reviewer would ask of a comparison: was the tuning equal, and was the time?"""

from collections import defaultdict
from collections.abc import Iterator

from .....framework.control import NOT_REPEATABLE
from .....framework.support.wording import listed
from ..analysis import Analysis
from ..provenance import origin, specification, tuned_on, tunings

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
    if not all(record.get("repeatable", True) for record in study.records.values()):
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


def _unequal_tuning(study: Analysis) -> Iterator[str]:
    records = tunings(study.manifest)
    efforts = {
        (
            *(its[key] for key in ("trials", "runs", "budget", "time_limit", "controls")),
            *sorted(its["digests"]),
        )
        for its in records.values()
    }
    if len(efforts) > 1:
        yield "Warning: the tuned optimizers had different trials, limits or problems."
    tuned = {its["optimizer"].partition("[")[0] for its in records.values()}
    untuned = [
        name
        for name, its in study.manifest["algorithms"].items()
        if its.get("tunable")
        and name not in records
        and specification(study.manifest, name).partition("[")[0] not in tuned
    ]
    if records and untuned:
        yield f"Warning: some optimizers were tuned, but not {listed(untuned)}."


def _unequal_time(study: Analysis, limit: float) -> Iterator[str]:
    searchers = [name for name, its in study.manifest["algorithms"].items() if not its["proves"]]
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
