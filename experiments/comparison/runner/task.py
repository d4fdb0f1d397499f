"""One run or one proof, as a worker gets it and as it answers."""

import os
import platform
import re
import traceback
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from pickle import PicklingError
from typing import Any

import numpy as np

from ....framework import Optimizer, Problem
from ....framework.control import RunControl
from ....framework.evaluation import counted_evaluations, scores_of
from ....framework.noise import any_differ, stable_scores
from ....framework.optimizer import make_optimizer
from ....framework.plugins.sources import RECORDED_LIBRARIES
from ....framework.run import prepared, run
from ..workers.local import WorkerLost
from ..workers.payloads import Payload
from ..workers.process import time_limit
from .reference_search import search_for_reference

Record = dict[str, Any]
"""What a task gave, as it is stored."""
Manifest = dict[str, Any]
"""A study's list of its problems, optimizers and runs, as it is stored in study.json."""

_LEAST_WARM_UP_SECONDS = 5
_POOL_HINT = ". If a script uses a process pool, use joblib's, or run the study with one job."

_warmed_up: set[tuple[str, Any]] = set()


@dataclass(frozen=True)
class Task:
    """A run of `optimizer`; without one, the search for the problem's reference cost."""

    key: str
    problem: Payload[Problem]
    optimizer: str | Payload[Optimizer] | None = None
    controls: dict[str, Any] = field(default_factory=dict)
    """The run's budget and the like, as arguments of `solve`."""
    seed: int = 0
    proof_seconds: float = 0.0
    timeout: float | None = None
    warm_up: bool = False
    is_stored: bool = True
    """If not, an error is raised instead of recorded, and the record holds the `result` itself."""


def execute(task: Task) -> Record:
    """Do the task, and count the evaluations that it makes outside any run's budget."""
    made = None
    try:
        problem = task.problem.open()
        with counted_evaluations(problem) as made:
            found = _run(task, problem, task.optimizer) if task.optimizer else _prove(task, problem)
        record = found | {"key": task.key, "versions": library_versions(), "machine": machine()}
    except (Exception, SystemExit) as error:
        if not task.is_stored:
            raise
        hint = _POOL_HINT if isinstance(error, PicklingError) else ""
        record = failure(task, f"{type(error).__name__}: {error}{hint}", traceback.format_exc())
    extra = made.total - record.get("evaluations", 0) if made else 0
    return record | {"extra_evaluations": max(extra, 0)}  # `exact` counts one that it never makes


def failure(task: Task, error: str, details: str) -> Record:
    """The record of a task that gave no result."""
    if not task.is_stored:
        raise WorkerLost(f"A run was lost. {error}")
    return {"key": task.key, "error": error, "traceback": details}


def extra_evaluations(records: Iterable[Record]) -> int:
    """How many evaluations these tasks made outside the runs' budgets."""
    return sum(record.get("extra_evaluations", 0) for record in records)


@cache
def library_versions() -> dict[str, str]:
    """Those of Python, mixbus and the libraries that runs rest on."""
    libraries = {name: version(name) for name in ("mixbus", *RECORDED_LIBRARIES)}
    return {"python": platform.python_version()} | libraries


@cache
def machine() -> str:
    """The processor, its cores and the system."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        named = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8"))
        processor = named[1] if named else processor
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def _run(task: Task, problem: Problem, given: str | Payload[Optimizer]) -> Record:
    chosen = given if isinstance(given, str) else given.open()
    showed_noise = False
    with time_limit(task.timeout and max(task.timeout, _LEAST_WARM_UP_SECONDS)):
        optimizer, control = prepared(problem, chosen, **task.controls)
        if task.warm_up and not optimizer.proves and (task.problem.serial, given) not in _warmed_up:
            showed_noise = _warm_up(problem, make_optimizer(chosen), task.seed)
            _warmed_up.add((task.problem.serial, given))
    with time_limit(task.timeout):
        result = run(problem, optimizer, control, task.seed)
    record = {
        "best_cost": result.cost,
        "feasible": result.feasible,
        "violation": result.violation,
        "design": problem.written_design(result.x),
        "evaluations": result.evaluations,
        "distinct": result.distinct,
        "proven_optimal": result.proven_optimal,
        "seconds": result.seconds,
        "trace": [list(step) for step in result.trace],
        "trace_seconds": list(result.trace_seconds),
        "repeatable": not result.timed,  # noise is the whole problem's, so it is kept apart
        "noisy": result.noisy or showed_noise,
        "cost_scale": result.cost_scale,
        "front": [[problem.written_design(x), list(costs)] for x, costs in result.front],
    }
    if result.earlier_fronts:
        record["earlier_fronts"] = [[at, costs.tolist()] for at, costs in result.earlier_fronts]
    # The decoder would carry the whole problem back from a worker.
    return record if task.is_stored else record | {"result": replace(result, decoder=dict)}


def _warm_up(problem: Problem, optimizer: Optimizer, seed: int) -> bool:
    """Keep imports and table building out of the times, with a run of one evaluation.

    The design is then evaluated again, and the answer is whether that showed noise.
    """
    with suppress(Exception):  # the run itself reports what is wrong
        first = run(problem, optimizer, RunControl(budget=1), seed)
        costs = first.front[0].costs if first.front else first.violation or first.cost
        again = stable_scores(*scores_of(problem, first.x[np.newaxis]))
        return any_differ(np.array([costs]), again, again)
    return False


def _prove(task: Task, problem: Problem) -> Record:
    with time_limit(task.timeout and task.timeout + 3 * task.proof_seconds):
        return search_for_reference(problem, task.proof_seconds)
