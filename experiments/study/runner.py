"""Running a study, or what is left of it."""

import logging
import os
from collections.abc import Callable
from pathlib import Path

from ...framework import InputError
from ...framework.objective import Progress
from ...framework.support.errors import count
from ..reporting.folder import OutputFolder
from ..workers.local import dask_map, local_map
from .definition import Study
from .results import StudyResults
from .store import Store
from .task import Record, Task, execute, failure, library_versions

_log = logging.getLogger("mixbus")


def run_study(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StudyResults:
    """Run a study or a study file, on `jobs` local workers or on a Dask `scheduler`.

    With `out`, each run is stored as it ends, runs stored there already are not repeated, and
    the report is written.
    """
    if jobs is not None and scheduler:
        raise InputError("Give a number of local jobs or a scheduler, not both.")
    study = study if isinstance(study, Study) else Study.from_file(study)
    manifest, tasks = study._schedule()
    manifest["versions"] = library_versions()

    def compute(records: dict[str, Record], keep: Callable[[Record], None]) -> StudyResults:
        missing = list({task.key: task for task in tasks if task.key not in records}.values())
        total = len(records) + len(missing)
        if scheduler and missing:
            finished = dask_map(execute, missing, scheduler, failure)
        else:
            finished = local_map(execute, missing, jobs)
        for record in finished:
            keep(record)
            records[record["key"]] = record
            if progress:
                progress(len(records), total)
        return StudyResults(manifest, records)

    if out is None:
        return compute({}, lambda record: None)
    folder = OutputFolder(out, "study")
    store = Store(folder.path)
    with store.locked():
        folder.require_ours(["runs.csv"])
        store.write_manifest(manifest)
        results = compute(_finished(store, tasks), store.save)
        results.report().write(out)
    return results


def load_study(folder: str | os.PathLike[str]) -> StudyResults:
    """The results stored in a study's folder, without running anything."""
    store = Store(Path(folder))
    manifest = store.read_manifest()
    if manifest is None:
        raise InputError(f"{folder} holds no study.json. Give the folder that a study wrote.")
    keys = [run["key"] for run in manifest["runs"]]
    keys += [problem["reference"] for problem in manifest["problems"] if problem["reference"]]
    return StudyResults(manifest, {key: record for key in keys if (record := store.load(key))})


def _finished(store: Store, tasks: list[Task]) -> dict[str, Record]:
    """The stored records. A task that failed is tried again."""
    stored = ((task, store.load(task.key)) for task in tasks)
    records = {task.key: record for task, record in stored if record and "error" not in record}
    runs = [task for task in tasks if task.algorithm]
    if done := sum(task.key in records for task in runs):
        _log.info("Reusing %s; %s to go.", count(done, "stored run"), f"{len(runs) - done:,}")
    if any(record["versions"] != library_versions() for record in records.values()):
        _log.warning("Some stored runs used other library versions; each run's file lists them.")
    return records
