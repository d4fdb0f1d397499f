"""One run of one optimizer on one problem."""

import secrets
import time
from contextlib import suppress

import numpy as np

from .objective import Objective, Progress, RunEnded
from .optimizer import OPTIMIZERS, Optimizer, make_optimizer
from .problem import Problem, objective_count
from .result import Result
from .support.errors import InputError

DEFAULT_BUDGET = 25_000


def solve(
    problem: Problem,
    optimizer: str | Optimizer,
    budget: int | None = None,
    seed: int | None = None,
    *,
    progress: Progress | None = None,
) -> Result:
    """Minimise `problem` in at most `budget` evaluations.

    Heuristics default to 25,000 evaluations. Without a seed, a fresh one is drawn and kept in
    the result. `progress` is called with the evaluations spent and the most that there can be.
    """
    optimizer = make_optimizer(optimizer)
    budget = checked_budget(problem, optimizer, budget)
    seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, least=0)
    objective = Objective(problem, budget, may_prove=optimizer.proves, progress=progress)
    started = time.perf_counter()
    with suppress(RunEnded):
        optimizer.search(objective, np.random.default_rng(seed))
    return objective.result(seed, time.perf_counter() - started)


def checked_budget(problem: Problem, optimizer: Optimizer, budget: int | None) -> int | None:
    """The budget that a run gets, once the optimizer has accepted the run."""
    if budget is not None:
        budget = whole_number("budget", budget, least=1)
    elif not optimizer.proves:
        budget = DEFAULT_BUDGET
    if not optimizer.handles_objectives(number := objective_count(problem)):
        kind, other = (
            ("one objective", "pymoo-nsga2") if number > 1 else ("several objectives", "ils")
        )
        raise InputError(
            f"{OPTIMIZERS.name_of(type(optimizer))} is for {kind}, and {problem} has {number}. "
            f"Use an optimizer such as {other!r}."
        )
    optimizer.check(problem, budget)
    return budget


def whole_number(name: str, value: float, least: int) -> int:
    """`value` as an int, or an error that names it."""
    is_number = isinstance(value, int | float | np.integer) and not isinstance(value, bool)
    if not is_number or value % 1 != 0 or value < least:
        raise InputError(f"The {name} is {value!r}, but must be a whole number from {least} up.")
    return int(value)
