"""One run or one proof, as a worker gets it and as it answers."""

import os
import platform
import re
import traceback
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from pickle import PicklingError
from typing import Any

from ....framework import Optimizer, Problem
from ....framework.control import RunControl
from ....framework.evaluation import counted_evaluations
from ....framework.optimizer import make_optimizer
from ....framework.plugins.sources import RECORDED_LIBRARIES
from ....framework.run import prepared, run
from ..workers.local import WorkerLost
from ..workers.payloads import Payload
from ..workers.process import time_limit
from .centre import central_cost, is_central
from .fresh_draws import judged, shows_noise
from .records import Failure, Record, RunRecord
from .reference_search import search_for_reference
from .trace import Trace

_LEAST_WARM_UP_SECONDS = 5
_POOL_HINT = ". If a script uses a process pool, use joblib's, or run the study with one job."

# What this process has done and seen, by each problem's serial number.
_warmed_up: set[tuple[str, Any]] = set()
_noisy: set[str] = set()
_central_costs: dict[str, float | None] = {}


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
    fresh_draws: int = 0
    """How often the run's answer is evaluated again, if the problem is noisy."""
    finished: RunRecord | None = None
    """The run's record, if only its fresh draws are still to be made."""


def execute(task: Task) -> Record:
    """Do the task, and count the evaluations that it makes outside any run's budget."""
    made = None
    try:
        problem = task.problem.open()
        with counted_evaluations(problem) as made:
            found = _done(task, problem)
        record = replace(found, key=task.key, versions=library_versions(), machine=machine())
    except (Exception, SystemExit) as error:
        if not task.is_stored:
            raise
        hint = _POOL_HINT if isinstance(error, PicklingError) else ""
        record = failure(task, f"{type(error).__name__}: {error}{hint}", traceback.format_exc())
    extra = made.total if made else 0
    if task.finished:
        extra += task.finished.extra_evaluations
    elif isinstance(record, RunRecord):
        extra -= record.evaluations or 0
    return replace(record, extra_evaluations=max(extra, 0))  # `exact` counts one it never makes


def failure(task: Task, error: str, details: str) -> Failure:
    """The record of a task that gave no result."""
    if not task.is_stored:
        raise WorkerLost(f"A run was lost. {error}")
    return Failure(key=task.key, error=error, traceback=details)


@cache
def library_versions() -> dict[str, str]:
    """Those of Python, mixbus and the libraries that runs rest on."""
    libraries = {name: version(name) for name in ("mixbus", *RECORDED_LIBRARIES)}
    if find_spec("minionpy"):  # an extra
        libraries["minionpy"] = version("minionpy")
    return {"python": platform.python_version()} | libraries


@cache
def machine() -> str:
    """The processor, its cores and the system."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        named = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8"))
        processor = named[1] if named else processor
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def _done(task: Task, problem: Problem) -> Record:
    if task.finished:
        with time_limit(task.timeout):
            return judged(problem, task.finished, task.fresh_draws)
    return _run(task, problem, task.optimizer) if task.optimizer else _prove(task, problem)


def _run(task: Task, problem: Problem, given: str | Payload[Optimizer]) -> Record:
    chosen = given if isinstance(given, str) else given.open()
    serial, has_time_limit = task.problem.serial, task.controls.get("time_limit")
    with time_limit(task.timeout and max(task.timeout, _LEAST_WARM_UP_SECONDS)):
        optimizer, control = prepared(problem, chosen, **task.controls)
        if task.warm_up and not optimizer.proves and (serial, given) not in _warmed_up:
            _warm_up(task, problem, make_optimizer(chosen))
            _warmed_up.add((serial, given))
    with time_limit(task.timeout):
        result = run(problem, optimizer, control, task.seed)
    with time_limit(task.timeout):
        looks_again = task.fresh_draws and not optimizer.proves  # a proof has looked for itself
        if result.noisy or (looks_again and serial not in _noisy and shows_noise(problem, result)):
            _noisy.add(serial)
    record = RunRecord(
        best_cost=result.cost,
        violation=result.violation,
        design=problem.written_design(result.x),
        evaluations=result.evaluations,
        distinct=result.distinct,
        seconds=result.seconds,
        trace=Trace.of(result.trace, result.trace_seconds if has_time_limit else None),
        front=[(problem.written_design(x), list(costs)) for x, costs in result.front],
        earlier_fronts=[(at, costs.tolist()) for at, costs in result.earlier_fronts],
        proven_optimal=result.proven_optimal,
        cost_scale=result.cost_scale,
        repeatable=not result.timed,
        noisy=serial in _noisy,
        stopped_early=result.stopped_early,
        is_central=is_central(problem, result.x),
        central_cost=_central_costs.get(serial),
        # The decoder would carry the whole problem back from a worker.
        result=None if task.is_stored else replace(result, decoder=dict),
    )
    is_unjudged = record.noisy and task.fresh_draws
    return _done(replace(task, finished=record), problem) if is_unjudged else record


def _warm_up(task: Task, problem: Problem, optimizer: Optimizer) -> None:
    """Keep imports and table building out of the times, with a run of one evaluation.

    It is also the time to look for noise, and for an optimum at the centre.
    """
    serial = task.problem.serial
    with suppress(Exception):  # the run itself reports what is wrong
        if shows_noise(problem, run(problem, optimizer, RunControl(budget=1), task.seed)):
            _noisy.add(serial)
        if serial not in _central_costs and serial not in _noisy:
            _central_costs[serial] = None  # stands if the problem has no cost there
            _central_costs[serial] = central_cost(problem)


def _prove(task: Task, problem: Problem) -> Record:
    with time_limit(task.timeout and task.timeout + 3 * task.proof_seconds):
        return search_for_reference(problem, task.proof_seconds)
