"""Running a study, or what is left of it."""

import logging
import os
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from ....framework import InputError
from ....framework.objective import Progress
from ....framework.support.wording import count
from ...reporting.folder import OutputFolder
from ..runner.format_1 import carried_over, report_files
from ..runner.store import Store
from ..runner.task import Record, Task, execute, failure, library_versions
from ..workers.cluster import connected
from ..workers.local import local_map, worker_count
from ..workers.payloads import Unsendable
from .definition import Study
from .results import FrontResults, StudyResults, results_of
from .schedule import Schedule

_log = logging.getLogger("mixbus")


def run_study(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StudyResults | FrontResults:
    """Run a study.

    Args:
        study: A `Study`, or the path of a study file.
        out: A folder. Each run is stored there as it ends, runs stored there already are not
            repeated, and the report is written.
        jobs: How many local worker processes; by default one per core.
        scheduler: The address of a Dask cluster, to use instead.
        progress: Called with the runs and proofs done, and their total.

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
    schedule, records = Schedule(study), dict[str, Record]()
    with ExitStack() as held:
        workforce = Workforce(schedule, jobs, scheduler, study.settings.timeout, held)
        store = None
        if out is not None:
            folder = OutputFolder(out, "study", report_files(Path(out)))
            store = Store(folder.path)
            held.enter_context(store.locked())
            folder.require_ours(["runs.csv"])
            records = _resume(store, schedule, workforce.compute)
        total = len(schedule.tasks)
        missing = [task for key, task in schedule.tasks.items() if key not in records]
        schedule.release()
        for record in held.enter_context(closing(workforce.compute(missing))):
            if store:
                store.save(record)
            records[record["key"]] = record
            if progress:
                progress(len(records), total)
        results = results_of(schedule.manifest, records)
        if out is not None:
            results.report().write(out)
    return results


def load_study(folder: str | os.PathLike[str]) -> StudyResults | FrontResults:
    """The results stored in a study's `folder`, by any release, without running anything.

    Args:
        folder: The `out` of a study.

    Returns:
        What `run_study` returned.

    Raises:
        InputError: If the folder holds no study, or one of a later release.
    """
    store = Store(Path(folder))
    manifest = store.read_manifest()
    if manifest is None:
        raise InputError(f"{folder} holds no study.json. Give the folder that a study wrote.")
    keys = [run["key"] for run in manifest["runs"]]
    keys += [problem["reference"] for problem in manifest["problems"] if problem["reference"]]
    return results_of(manifest, {key: record for key in keys if (record := store.load(key))})


class Workforce:
    """Decides where tasks run: on a cluster, on local workers, or in this very process."""

    def __init__(
        self,
        schedule: Schedule,
        jobs: int | None,
        scheduler: str | None,
        timeout: float | None,
        held: ExitStack,
    ) -> None:
        if jobs is not None and scheduler:
            raise InputError("Give a number of local jobs or a scheduler, not both.")
        self._setup, self._workers = schedule.setup, worker_count(jobs)
        # A plug-in may kill its process. A script's code may share objects with the script.
        self._here = (
            jobs == 1 and not timeout and (schedule.has_callers_code or not schedule.has_plugins)
        )
        try:
            if not self._here:
                schedule.pack()
        except Unsendable as error:
            if scheduler or timeout or (jobs or 1) > 1:
                raise InputError(f"{error} Use one job, without a timeout.") from None
            _log.warning("%s So the runs are made in this process, one at a time.", error)
            self._here, self._workers = True, 1
        self._scheduler, self._held, self._cluster = scheduler, held, None

    def compute(self, tasks: list[Task]) -> Generator[Record, None, None]:
        """The records, as the tasks finish. It may empty the list."""
        workers = min(self._workers, len(tasks))
        if self._here:
            tasks.reverse()
            finished = (execute(tasks.pop()) for _ in range(len(tasks)))
        elif self._scheduler and tasks:
            self._cluster = self._cluster or self._held.enter_context(
                connected(self._scheduler, self._setup)
            )
            finished = self._cluster.map(execute, tasks, failure)
            workers = self._cluster.workers
        else:
            finished = local_map(execute, tasks, workers, self._setup, failure)
        for record in finished:
            yield record | {"workers": workers or None}


def _resume(
    store: Store, schedule: Schedule, compute: Callable[[list[Task]], Iterator[Record]]
) -> dict[str, Record]:
    """The stored records that still apply. A task that failed is tried again."""
    schedule.warn_of_doubts()
    earlier, tasks, carried = store.read_manifest(), schedule.tasks, set[str]()
    if earlier and earlier["format_version"] == 1:
        for old_key, record in carried_over(
            earlier,
            schedule.manifest,
            store.finished,
            lambda keys: compute([tasks[k] for k in keys]),
        ):
            store.save(record)
            carried |= {old_key} if old_key else set()
    store.write_manifest(schedule.manifest, carried)
    records = {key: record for key in tasks if (record := store.finished(key))}
    runs = schedule.manifest["runs"]
    if done := sum(run["key"] in records for run in runs):
        _log.info("Reusing %s; %s to go.", count(done, "stored run"), f"{len(runs) - done:,}")
    if any(record["versions"] != library_versions() for record in records.values()):
        _log.warning("Some stored runs used other library versions, which the report lists.")
    return records
