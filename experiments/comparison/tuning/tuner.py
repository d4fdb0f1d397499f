"""Tuning: every optimizer's search side by side, then a test against its defaults on fresh runs."""

import logging
import os
from itertools import chain, zip_longest
from pathlib import Path

import pandas as pd

from ....framework import InputError
from ....framework.control import whole_number
from ....framework.objective import Progress
from ....framework.optimizer import make_optimizer
from ....framework.support.digests import digest
from ....framework.support.wording import count, listed
from ....framework.tunable import tuning_ranges
from ...reporting.folder import OutputFolder
from ..runner.records import Entry, Manifest, extra_evaluations
from ..runner.runner import Runner
from ..runner.store import TRIALS, Store
from ..runner.task import Task
from ..study.carry_over import carry_over
from ..study.definition import MAX_RUNS, Study
from ..study.provenance import Tuned, problem_digests
from ..study.run import run_study
from ..study.schedule import Schedule
from .effort import Effort
from .instances import other_instances
from .outcome import FRESH, STUDY_FILE, Tuning
from .proposals import optuna_version
from .search import Search

MAX_TRIALS = 1_000
_RACE_INSTANCES = 4

_log = logging.getLogger("mixbus")


def tune(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    trials: int = 30,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    recompute: bool = False,
    prefer_speed: bool = False,
) -> Tuning:
    """Give each optimizer of a study the same trials and runs on the study's problems.

    An optimizer keeps its defaults, unless the best trial beats them on fresh runs.

    Args:
        study: A `Study`, or the path of a study file. A trial makes its `runs` on every problem.
        out: A folder. Runs are stored there and not repeated, and `tuned.toml` and the report
            are written.
        trials: How many sets of options each optimizer tries, its defaults first.
        jobs: How many local worker processes; by default one per core.
        scheduler: The address of a Dask cluster, to use instead.
        progress: Called with the runs done and their total.
        recompute: As for `run_study`.
        prefer_speed: Whether the quicker of any two runs that reach the best result is the better.
            That can favour options that succeed less often on other problems.

    Returns:
        The tuned specifications, the trials, and the gain on fresh seeds.

    Raises:
        InputError: If Optuna is not installed, or the study is wrong or has nothing to tune.

    Example:
        >>> from mixbus.experiments import Study, tune
        >>> study = Study(["small"], ["SFC"], ["iga"], runs=1, budget=100)
        >>> len(tune(study, trials=3, jobs=1).trials)
        3
    """
    optuna_version()
    trials = whole_number("number of trials", trials, least=1)
    study = study if isinstance(study, Study) else Study.from_file(study)
    if study.settings.results_from:
        raise InputError("Outside results cannot be tuned. Leave results_from out of this study.")
    if not (labels := [each for each in study.algorithms if tuning_ranges(make_optimizer(each))]):
        raise InputError(
            f"There is nothing to tune in {listed(study.algorithms)}. Mark options with Tune, and "
            "leave them out of the specification, where they would be held fixed."
        )
    effort = Effort.of(trials, len(study.cases), study.settings.runs)
    total = len(labels) * effort.total
    if (
        trials > MAX_TRIALS
        or len(labels) * trials * len(study.cases) * study.settings.runs > MAX_RUNS
    ):
        raise InputError(
            f"{count(trials, 'trial')} take {count(total, 'run')}, and the limits are "
            f"{MAX_TRIALS:,} trials and {MAX_RUNS:,} runs in them. Ask for fewer trials, or lower "
            "the study's runs."
        )
    schedule, searches = _searches(study, labels, prefer_speed)
    tell = progress or (lambda done, total: None)
    with schedule.runner(jobs, scheduler) as runner:
        store = None if out is None else _open_store(Path(out), schedule, runner, recompute)
        _log.info("Tuning takes up to %s.", count(total, "run"))
        steps = [
            search.steps(runner.records, trials, study.settings.runs, effort.before_final)
            for search in searches
        ]
        for batches in zip_longest(*steps, fillvalue=list[Task]()):
            runs = [run for search in searches for run in search.runs]
            if store:
                _list_runs(store, schedule.manifest | {"runs": runs})
            missing = _by_problem(runner.still_to_do(chain(*batches)))
            done = len(runs)
            runner.run(missing, lambda left, done=done: tell(done - left, total))
        table = pd.concat([search.table(runner.records) for search in searches], ignore_index=True)
        practice = schedule.manifest["problems"][: len(study.cases)]
        records = [_record(search, study, practice, trials, effort) for search in searches]
        final = study.with_cases(other_instances(study, _RACE_INSTANCES + 1))
        left_for_final = total - len(labels) * effort.before_final
        fresh = run_study(
            final.with_challengers(records, effort.final_runs),
            None if out is None else Path(out) / FRESH,
            jobs=jobs,
            scheduler=scheduler,
            recompute=recompute,
            progress=lambda done, of: tell(total - left_for_final * (of - done) // of, total),
        )
        extra = extra_evaluations(runner.records.values())
        tuning = Tuning(study, practice, records, table, fresh, extra, prefer_speed)
        if out is not None:
            tuning.report(out).write(out)
    return tuning


def _searches(
    study: Study, labels: list[str], prefers_speed: bool
) -> tuple[Schedule, list[Search]]:
    for_race = [other_instances(study, number) for number in range(1, _RACE_INSTANCES + 1)]
    cases = {case.name: case for case in chain(study.cases, *for_race)}
    schedule = Schedule(study.with_cases(list(cases.values())))
    practice, *raced = ([case.name for case in each] for each in (study.cases, *for_race))
    return schedule, [Search(label, schedule, practice, raced, prefers_speed) for label in labels]


def _open_store(out: Path, schedule: Schedule, runner: Runner, recompute: bool) -> Store:
    OutputFolder(out, "tune").require_ours([STUDY_FILE, "trials.csv", "gains.csv"])
    OutputFolder(out / FRESH, "study")
    store = runner.open_store(Store(out, TRIALS), recompute)
    schedule.warn_of_doubts()
    if not recompute:
        carry_over(store, schedule, runner)
    return store


def _list_runs(store: Store, manifest: Manifest) -> None:
    """Tell a later mixbus what the stored runs are. A resumed tuning must not shorten the list."""
    earlier = store.read_manifest() or {"runs": []}
    keys = [{run["key"] for run in each["runs"]} for each in (manifest, earlier)]
    if not keys[0] <= keys[1]:
        store.write_manifest(manifest)


def _record(
    search: Search, study: Study, practice: list[Entry], trials: int, effort: Effort
) -> Tuned:
    """How the search came to its challenger."""
    controls = [p[key] for p in practice for key in ("target", "start") if p[key] is not None]
    return Tuned(
        specification=search.challenger,
        optimizer=search.label,
        trials=trials,
        runs=study.settings.runs,
        total_runs=effort.total,
        budget=max(run["budget"] or 0 for run in search.runs) or None,
        time_limit=study.settings.time_limit,
        controls=digest(controls) if controls else None,
        problems=tuple(problem["problem"] for problem in practice),
        digests=tuple(sorted({each for p in practice for each in problem_digests(p)})),
    )


def _by_problem(tasks: list[Task]) -> list[Task]:
    """With each problem's tasks together, so that a worker builds it once."""
    order = list(dict.fromkeys(task.problem for task in tasks))
    return sorted(tasks, key=lambda task: order.index(task.problem))
