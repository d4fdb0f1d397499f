"""One run or one proof, as a worker gets it and as it answers."""

import platform
import threading
import traceback
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any

from ...framework import solve
from ...framework.optimizer import make_optimizer
from ...problems import OPERATIONS, Operation, Scenario
from ..references import reference_for
from ..workers.shipping import Extensions

Record = dict[str, Any]

# Registries and some libraries' generators are global, so threads take runs one at a time.
_one_at_a_time = threading.Lock()
_warmed_up: set[tuple[str, str]] = set()


@dataclass(frozen=True)
class ProblemSpec:
    key: str
    scenario: dict[str, Any] = field(compare=False)
    operation: str = field(compare=False)
    dispatch: str = field(compare=False)
    extensions: Extensions = field(compare=False)


@dataclass(frozen=True)
class Task:
    """A run of `algorithm`; without one, the search for the problem's reference cost."""

    key: str
    problem: ProblemSpec
    algorithm: str | None = None
    budget: int | None = None
    seed: int = 0
    proof_seconds: float = 0.0


def execute(task: Task) -> Record:
    """Do the task. An error becomes part of the record."""
    with _one_at_a_time:
        try:
            task.problem.extensions.install()
            outcome = _run(task, task.algorithm) if task.algorithm else _reference(task)
        except (Exception, SystemExit) as error:
            return failure(task, f"{type(error).__name__}: {error}", traceback.format_exc())
    return {"key": task.key, "versions": library_versions(), **outcome}


def failure(task: Task, error: str, details: str = "") -> Record:
    """The record of a task that gave no result."""
    return {"key": task.key, "error": error, "traceback": details}


@cache
def library_versions() -> dict[str, str]:
    libraries = ("mixbus", "numpy", "scipy", "pymoo", "deap", "highspy")
    return {"python": platform.python_version()} | {name: version(name) for name in libraries}


@lru_cache(maxsize=2)
def _problem(spec: ProblemSpec) -> Operation:
    return OPERATIONS[spec.operation](Scenario(spec.scenario), spec.dispatch)


def _run(task: Task, algorithm: str) -> Record:
    problem, optimizer = _problem(task.problem), make_optimizer(algorithm)
    if not optimizer.proves and (task.problem.key, algorithm) not in _warmed_up:
        solve(problem, optimizer, 1, task.seed)  # keeps imports and table building out of the time
        _warmed_up.add((task.problem.key, algorithm))
    result = solve(problem, optimizer, task.budget, task.seed)
    return {
        "best_cost": result.cost,
        "feasible": result.feasible,
        "design": problem.written_design(result.x),
        "evaluations": result.evaluations,
        "distinct": result.distinct,
        "proven_optimal": result.proven_optimal,
        "seconds": result.seconds,
        "trace": [list(step) for step in result.trace],
    }


def _reference(task: Task) -> Record:
    return {"reference": reference_for(_problem(task.problem), task.proof_seconds)}
