"""One run or one proof, as a worker gets it and as it answers."""

import os
import platform
import re
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ....framework import Problem, solve
from ....framework.objective import RunEnded
from ....framework.optimizer import make_optimizer
from ....framework.plugins.sources import RECORDED_LIBRARIES
from ....framework.problem import objective_count
from ..references import reference_for, reference_front
from ..workers.payloads import Payload
from ..workers.process import time_limit

Record = dict[str, Any]

_LEAST_WARM_UP_SECONDS = 5

_warmed_up: set[tuple[str, str]] = set()


@dataclass(frozen=True)
class Task:
    """A run of `algorithm`; without one, the search for the problem's reference cost."""

    key: str
    problem: Payload[Problem]
    timeout: float | None
    algorithm: str | None = None
    controls: dict[str, Any] = field(default_factory=dict)
    """The run's budget and the like, as arguments of `solve`."""
    seed: int = 0
    proof_seconds: float = 0.0


def execute(task: Task) -> Record:
    """Do the task. An error becomes part of the record."""
    try:
        problem = task.problem.open()
        outcome = _run(task, problem, task.algorithm) if task.algorithm else _prove(task, problem)
    except (Exception, SystemExit) as error:
        return failure(task, f"{type(error).__name__}: {error}", traceback.format_exc())
    return {"key": task.key, "versions": library_versions(), "machine": machine(), **outcome}


def failure(task: Task, error: str, details: str) -> Record:
    """The record of a task that gave no result."""
    return {"key": task.key, "error": error, "traceback": details}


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


def _run(task: Task, problem: Problem, algorithm: str) -> Record:
    if (task.problem.serial, algorithm) not in _warmed_up:
        with time_limit(task.timeout and max(task.timeout, _LEAST_WARM_UP_SECONDS)):
            _warm_up(task, problem, algorithm)
        _warmed_up.add((task.problem.serial, algorithm))
    with time_limit(task.timeout):
        result = solve(problem, algorithm, seed=task.seed, **task.controls)
    return {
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
        "repeatable": result.repeatable,
        "front": [[problem.written_design(x), list(costs)] for x, costs in result.front],
    }


def _warm_up(task: Task, problem: Problem, algorithm: str) -> None:
    """Run to the first batch's end, which keeps imports and table building out of the times."""

    def stop(done: int, total: int) -> None:
        raise RunEnded

    if not make_optimizer(algorithm).proves:
        with suppress(Exception):  # the run itself reports what is wrong
            controls = task.controls | {"start": None}
            solve(problem, algorithm, seed=task.seed, progress=stop, **controls)


def _prove(task: Task, problem: Problem) -> Record:
    with time_limit(task.timeout and task.timeout + 2 * task.proof_seconds):
        find = reference_front if objective_count(problem) > 1 else reference_for
        return {"reference": find(problem, task.proof_seconds)}
