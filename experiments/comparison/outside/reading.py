"""Telling what kind of results a path holds, and reading a study's folder."""

from pathlib import Path

from ....framework import InputError
from ....framework.support.wording import count, quoted
from ..runner.records import SearchRecord
from ..runner.store import STUDY, TRIALS, Store
from ..study.cases import with_table_advice
from ..study.settings import TableAnswers
from .ioh_logs import read_logs
from .source import Limits, OutsideRun, Source
from .tables import read_table


def read_source(name: str, path: Path, answers: TableAnswers) -> Source:
    """The results at `path`, which the study calls `name`. `answers` say how to read a table."""
    folder = path.parent if path.name == STUDY else path
    if (folder / STUDY).is_file():
        source = _read_study(name, folder)
    elif (path / TRIALS).is_file():
        raise InputError(f"{name} is a tuning's folder. Give the fresh-seeds folder in it.")
    elif studies := [file.parent for file in sorted(path.rglob(STUDY))]:
        names = [f"{name}/{each.relative_to(path).as_posix()}" for each in studies]
        raise InputError(f"{name} holds studies' folders. List each of them: {quoted(names)}.")
    elif path.is_dir() or path.match("IOHprofiler_f*.json"):
        source = read_logs(name, path)
    else:
        with with_table_advice(name):
            source = read_table(name, path, answers)
    if not source.runs:
        raise InputError(f"{name} holds no finished run. Finish its study, or leave it out.")
    return source


def _read_study(name: str, folder: Path) -> Source:
    manifest, records = Store(folder).read_study()
    source = Source(name, "study", algorithms=manifest["algorithms"])
    source.time_limit = manifest.get("time_limit")
    source.earlier_sources = manifest.get("sources", [])
    earlier = {entry["name"]: entry for entry in source.earlier_sources}
    for problem in manifest["problems"]:
        source.problems[problem["problem"]] = problem
        if isinstance(search := records.get(problem["reference"]), SearchRecord):
            source.searches[problem["problem"]] = search
    for run in manifest["runs"]:
        if (record := records.get(run["key"])) and not isinstance(record, SearchRecord):
            maker = earlier.get(run.get("source"), manifest)
            target = run.get("target", source.problems[run["problem"]].get("target"))
            limits = Limits(run["budget"], maker.get("time_limit"), target)
            source.runs.append(
                OutsideRun(
                    run["problem"], run["algorithm"], record, name, run["run"], run["seed"],
                    limits, first_source=run.get("source"),
                )
            )  # fmt: skip
    if lacking := len(manifest["runs"]) - len(source.runs):
        source.warnings.append(
            f"{name} is unfinished or damaged: it lacks {count(lacking, 'run')}."
        )
    return source
