"""The rounds of tuning: one trial of each optimizer at a time, then a study on fresh seeds."""

import logging
import math
import os
from pathlib import Path
from typing import Any

import pandas as pd

from ....framework import InputError
from ....framework.control import whole_number
from ....framework.objective import Progress
from ....framework.optimizer import make_optimizer, with_options
from ....framework.support.digests import derive_seed, digest
from ....framework.support.wording import count, listed
from ....framework.tunable import tuning_ranges
from ...reporting.folder import OutputFolder
from ..runner.records import Entry, Record, extra_evaluations
from ..runner.store import TRIALS, Store
from ..runner.task import Task
from ..study.carry_over import carry_over
from ..study.definition import MAX_RUNS, Study
from ..study.provenance import Tuned, problem_digests
from ..study.results import results_of
from ..study.run import run_study
from ..study.schedule import Schedule
from .outcome import FRESH, STUDY_FILE, Tuning
from .proposals import Options, optuna_version, propose
from .scoring import ranked_runs

MAX_TRIALS = 1_000
_LEAST_FRESH_RUNS = 10  # over all problems together
_SERIES = "[tuning]"  # no optimizer has this name, so no study's run has these seeds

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
) -> Tuning:
    """Give each optimizer of a study the same number of trials on the study's problems.

    Args:
        study: A `Study`, or the path of a study file. A trial makes its `runs` on every problem.
        out: A folder. Runs are stored there and not repeated, and `tuned.toml` and the report
            are written.
        trials: How many sets of options each optimizer tries, its defaults first.
        jobs: How many local worker processes; by default one per core.
        scheduler: The address of a Dask cluster, to use instead.
        progress: Called with the runs done and their total.
        recompute: As for `run_study`.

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
    schedule = Schedule(study)
    searches = [_Search(label, schedule) for label in study.algorithms]
    if not (searches := [search for search in searches if search.ranges]):
        raise InputError(
            f"There is nothing to tune in {listed(study.algorithms)}. Mark options with Tune, and "
            "leave them out of the specification, where they would be held fixed."
        )
    per_round = len(searches) * len(study.cases) * study.settings.runs
    if trials > MAX_TRIALS or trials * per_round > MAX_RUNS:
        raise InputError(
            f"{count(trials, 'trial')} take {count(trials * per_round, 'run')}, and the limits are "
            f"{MAX_TRIALS:,} and {MAX_RUNS:,}. Ask for fewer trials, or lower the study's runs."
        )
    fresh_runs = max(study.settings.runs, math.ceil(_LEAST_FRESH_RUNS / len(study.cases)))
    total = trials * per_round + 2 * len(searches) * len(study.cases) * fresh_runs
    tell = progress or (lambda done, total: None)
    with schedule.runner(jobs, scheduler) as runner:
        store, listed_runs = None, 0
        if out is not None:
            OutputFolder(out, "tune").require_ours([STUDY_FILE, "trials.csv", "gains.csv"])
            OutputFolder(Path(out) / FRESH, "study")
            store = runner.open_store(Store(Path(out), TRIALS), recompute)
            schedule.warn_of_doubts()
            listed_runs = len((store.read_manifest() or {}).get("runs", ()))
            if not recompute:
                carry_over(store, schedule, runner)
        _log.info("Tuning takes up to %s.", count(total, "run"))
        for done in range(per_round, (trials + 1) * per_round, per_round):
            tasks = [task for search in searches for task in search.next_trial(runner.records)]
            runs = [run for search in searches for run in search.runs]
            if store and (len(runs) > listed_runs or done == trials * per_round):
                store.write_manifest(schedule.manifest | {"runs": runs})  # for a later mixbus
            missing = _by_problem(runner.still_to_do(tasks))
            runner.run(missing, lambda left, done=done: tell(done - left, total))
        table = pd.concat([search.table(runner.records) for search in searches], ignore_index=True)
        tuned = [search.outcome(table, study) for search in searches]
        fresh = run_study(
            study.with_tuned(tuned, fresh_runs),
            None if out is None else Path(out) / FRESH,
            jobs=jobs,
            scheduler=scheduler,
            recompute=recompute,
            progress=lambda done, of: tell(
                total - (total - trials * per_round) * (of - done) // of, total
            ),
        )
        tuning = Tuning(study, tuned, table, fresh, extra_evaluations(runner.records.values()))
        if out is not None:
            tuning.report(out).write(out)
    return tuning


def _by_problem(tasks: list[Task]) -> list[Task]:
    """With each problem's tasks together, so that a worker builds it once."""
    order = list(dict.fromkeys(task.problem for task in tasks))
    return sorted(tasks, key=lambda task: order.index(task.problem))


class _Search:
    """One optimizer's trials."""

    def __init__(self, label: str, schedule: Schedule) -> None:
        self.label, self._schedule = label, schedule
        optimizer = make_optimizer(label)
        self.ranges = tuning_ranges(optimizer)
        self._defaults = {name: getattr(optimizer, name) for name in self.ranges}
        self._fields = type(optimizer).model_fields
        self._tried: list[Options] = []
        self.runs: list[Entry] = []

    def next_trial(self, records: dict[str, Record]) -> list[Task]:
        """Choose its options, given the records of all trials so far."""
        options = self._defaults
        if self._tried:
            scored = list(zip(self._tried, self.table(records)["score"], strict=True))
            seed = derive_seed(self._schedule.manifest["seed"], self.label, len(scored))
            try:
                options = propose(self.ranges, scored, self._runs_with, seed)
            except InputError as error:
                raise InputError(f"Cannot tune {self.label}. {error}") from None
        self._tried.append(options)
        runs = self._runs_with(options)
        self.runs += [run | {"trial": len(self._tried)} for run, _ in runs]
        return [task for _, task in runs]

    def table(self, records: dict[str, Record]) -> pd.DataFrame:
        """A row per trial. Its `score` is the mean rank of its runs among those of all trials."""
        numbers = range(1, len(self._tried) + 1)
        by_number = [run | {"algorithm": run["trial"]} for run in self.runs]
        manifest: dict[str, Any] = {"algorithms": dict.fromkeys(numbers), "runs": by_number}
        runs = ranked_runs(results_of(self._schedule.manifest | manifest, records))
        by_trial = runs.groupby("algorithm")
        return pd.DataFrame(
            {
                "algorithm": self.label,
                "trial": numbers,
                "specification": list(map(self._specification, self._tried)),
                "score": by_trial["rank"].mean().to_numpy(),
                "failed": by_trial["failed"].sum().to_numpy(),
                "evaluations": by_trial["evaluations"].sum().to_numpy(dtype=int),
                "seconds": by_trial["seconds"].sum().to_numpy(),
                "error": by_trial["error"].max().to_numpy(),
            }
        )

    def outcome(self, table: pd.DataFrame, study: Study) -> Tuned:
        """The best trial in `table`: of those that failed least, the first with the best score."""
        own = table.loc[table["algorithm"] == self.label]
        problems = self._schedule.manifest["problems"]
        controls = [p[key] for p in problems for key in ("target", "start") if p[key] is not None]
        return Tuned(
            specification=own.sort_values(["failed", "score", "trial"])["specification"].iloc[0],
            optimizer=self.label,
            trials=len(own),
            runs=study.settings.runs,
            budget=self.runs[0]["budget"],
            time_limit=study.settings.time_limit,
            controls=digest(controls) if controls else None,
            problems=tuple(problem["problem"] for problem in problems),
            digests=tuple(sorted({each for p in problems for each in problem_digests(p)})),
        )

    def _specification(self, options: Options) -> str:
        written = {self._fields[name].alias or name: value for name, value in options.items()}
        return self.label if options == self._defaults else with_options(self.label, written)

    def _runs_with(self, options: Options) -> list[tuple[Entry, Task]]:
        return self._schedule.variant(self.label, self._specification(options), _SERIES)
