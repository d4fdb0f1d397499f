"""Running a study, or what is left of it."""

import logging
import os
from dataclasses import replace
from pathlib import Path

from ....framework import InputError
from ....framework.objective import Progress
from ....framework.support.wording import count
from ...reporting.folder import OutputFolder
from ..runner.records import Entry, Record, RunRecord
from ..runner.runner import Runner
from ..runner.store import Store
from ..runner.task import library_versions
from .carry_over import carry_over
from .definition import Study
from .report.files import report_files
from .results import FrontResults, StudyResults, results_of
from .schedule import Schedule
from .stored import StoredStudy

_log = logging.getLogger("mixbus")


def run_study(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    recompute: bool = False,
) -> StudyResults | FrontResults:
    """Run a study.

    Args:
        study: A `Study`, or the path of a study file.
        out: A folder. Each run is stored there as it ends, runs stored there already are not
            repeated, and the report is written.
        jobs: How many local worker processes; by default one per core.
        scheduler: The address of a Dask cluster, to use instead.
        progress: Called with the runs and proofs done, and their total.
        recompute: Whether to compute afresh the stored runs that another mixbus made. Otherwise
            they are kept, if a sample of them comes out the same.

    Returns:
        The runs and their analysis. A run that failed is among them, and raises nothing.

    Raises:
        InputError: If the study is wrong, or `out` holds files that are not its own.

    Example:
        >>> from mixbus.experiments import Study, run_study
        >>> study = Study(["small"], ["SFC"], ["iga", "random"], runs=2, budget=200)
        >>> len(run_study(study, jobs=1).runs)
        4
    """
    study = study if isinstance(study, Study) else Study.from_file(study)
    schedule = Schedule(study)
    manifest = study.outside.joined_to(schedule.manifest)
    if out is not None:
        _require_no_source(Path(out), study)
    with schedule.runner(jobs, scheduler) as runner:
        if out is not None:
            folder = OutputFolder(out, "study", report_files(Path(out)))
            store = runner.open_store(Store(folder.path), recompute)
            folder.require_ours(["runs.csv"])
            schedule.warn_of_doubts()
            carried = set() if recompute else carry_over(store, schedule, runner, schedule.tasks)
            store.set_aside_unless_within(carried | {run["key"] for run in manifest["runs"]})
            for key, record in study.outside.records.items():
                if store.load(key) is None:  # The folder then opens without its sources.
                    store.save(record)
            store.write_manifest(manifest)
        total, missing = len(schedule.tasks), runner.still_to_do(schedule.tasks.values())
        _tell_of_reuse(schedule.manifest["runs"], runner.records)
        schedule.release()
        runner.run(missing, lambda left: progress and progress(total - left, total))
        if study.algorithms:
            _judge_the_rest(study, results_of(schedule.manifest, runner.records), runner)
        results = results_of(manifest, runner.records | study.outside.records)
        if out is not None:
            results.report().write(out, drawn_from=manifest)
    return results


def load_study(folder: str | os.PathLike[str]) -> StudyResults | FrontResults:
    """The results stored in a study's `folder`, by any release, without running anything.

    Args:
        folder: The `out` of a study, or one of the folders in its `earlier`.

    Returns:
        What `run_study` returned.

    Raises:
        InputError: If the folder holds no study, or one of a later release.
    """
    store = Store(Path(folder))
    manifest, records = store.read_study()
    is_unfinished = any(run["key"] not in records for run in manifest["runs"])
    if is_unfinished and (earlier := store.earlier_folders()):
        _log.warning("%s is unfinished. The study before it opens from %s.", folder, earlier[0])
    return results_of(manifest, records)


def _require_no_source(out: Path, study: Study) -> None:
    names = ("", "study.json", "runs.csv", "traces.csv", "iohprofiler")
    rewritten = {(out / name).resolve() for name in names}
    for path in study.settings.results_from:
        if (study.folder / path).resolve() in rewritten:
            raise InputError(
                f"results_from has {path.as_posix()}, which this study's own results would "
                "replace. Choose another folder for them."
            )


def _judge_the_rest(study: Study, so_far: StoredStudy, runner: Runner) -> None:
    """Give fresh draws to the runs that ended before their problem was seen to be noisy."""
    draws, runs = study.settings.draws_if_noisy, so_far.manifest["runs"]
    unjudged = {
        position: record
        for position, run in enumerate(runs)
        if run["problem"] in so_far.noisy
        and isinstance(record := so_far.record_of(run), RunRecord)
        and record.fresh_draws != draws
    }
    if draws and unjudged:
        again = Schedule(study)  # the first has let go of its problems
        keys = [run["key"] for run in again.manifest["runs"]]
        tasks = [
            replace(again.tasks[keys[position]], key=runs[position]["key"], finished=record)
            for position, record in unjudged.items()
        ]
        runner.run(tasks, lambda left: None)


def _tell_of_reuse(runs: list[Entry], stored: dict[str, Record]) -> None:
    if done := sum(run["key"] in stored for run in runs):
        _log.info("Reusing %s; %s to go.", count(done, "stored run"), f"{len(runs) - done:,}")
    today = library_versions()
    used = {pair for record in stored.values() for pair in record.versions.items()}
    if any(name != "mixbus" and today.get(name, number) != number for name, number in used):
        _log.warning("Some stored runs used other library versions, which the report lists.")
