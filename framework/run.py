"""One run of one optimizer on one problem."""

import logging
import secrets
from dataclasses import replace
from typing import Any

import numpy as np

from .control import RunControl, checked_seconds, whole_number
from .noise import NOISY
from .objective import Objective, Progress, RunEnded
from .optimizer import OPTIMIZERS, Optimizer, make_optimizer, require_suited
from .problem import Problem
from .result import Result
from .support.errors import InputError, Interrupted
from .support.settings import parse

_log = logging.getLogger("mixbus")


def solve(
    problem: Problem,
    optimizer: str | Optimizer,
    budget: int | None = None,
    seed: int | None = None,
    *,
    time_limit: float | None = None,
    target: float | str | None = None,
    start: Any = None,
    progress: Progress | None = None,
) -> Result:
    """Minimise a problem, until the first of the budget, the time limit and the target ends it.

    Args:
        problem: What to minimise.
        optimizer: A specification such as `iga[population=50]`, or an instance.
        budget: The most evaluations. A heuristic gets 25,000, unless it has a time limit.
        seed: Without one, a fresh one is drawn and kept in the result.
        time_limit: Seconds. It replaces an option of that name, if the optimizer has one.
        target: The run ends once a feasible design costs this or less. "optimum" stands for the
            one that the problem declares. A bus problem's is proven first, within a minute.
        start: A vector or decoded solution to begin from, or a list of them. They are evaluated
            first, within the budget, so the result is never worse than they are.
        progress: Called with the evaluations spent and the most that there can be.

    Returns:
        The best design, and how the run went.

    Raises:
        InputError: If an argument is wrong, or the optimizer cannot take the problem.
        KeyboardInterrupt: On Ctrl-C. If there is a result by then, it is the exception's `found`.

    Example:
        >>> from mixbus.framework import solve
        >>> from mixbus.problems import MFV, load_scenario
        >>> result = solve(MFV(load_scenario("base")), "exact")
        >>> round(result.cost, 2), result.proven_optimal
        (146206.62, True)
    """
    optimizer, control = prepared(problem, optimizer, budget, time_limit, target, start)
    seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, least=0)
    warn_of_naming_mistakes(problem)
    result = run(problem, optimizer, control, seed, progress)
    if result.noisy:
        _log.warning("%s %s", problem, NOISY)
    return result


def warn_of_naming_mistakes(problem: Problem) -> None:
    """Log what `check` would fail: a misnamed method changes the answer without any error."""
    for mistake in problem.naming_mistakes():
        _log.warning("%s: %s", problem, mistake)


def prepared(
    problem: Problem,
    optimizer: str | Optimizer,
    budget: int | None = None,
    time_limit: float | None = None,
    target: float | str | None = None,
    start: Any = None,
) -> tuple[Optimizer, RunControl]:
    """What `run` needs, once the optimizer has accepted the run."""
    if not isinstance(problem, Problem):
        raise InputError(f"{problem!r:.60} is not a problem. Give one such as MFV(scenario).")
    optimizer = make_optimizer(optimizer)
    name = OPTIMIZERS.name_of(type(optimizer))
    if checked_seconds(time_limit) and "time_limit" in type(optimizer).model_fields:
        options = dict(optimizer) | {"time_limit": time_limit}
        optimizer = parse(type(optimizer), options, f"Optimizer {name!r}")
        time_limit = None if optimizer.proves else time_limit  # a proof must end by itself
    control = RunControl.checked(problem, optimizer.proves, budget, time_limit, target, start)
    require_suited(optimizer, problem)
    optimizer.check(problem, control.budget)
    return optimizer, control


def run(
    problem: Problem,
    optimizer: Optimizer,
    control: RunControl,
    seed: int,
    progress: Progress | None = None,
) -> Result:
    """Make a run that has been prepared."""
    objective = Objective(problem, control=control, may_prove=optimizer.proves, progress=progress)
    try:
        search_to_the_end(optimizer, objective, seed)
    except KeyboardInterrupt:
        if not objective.evaluations:
            raise
        found = replace(objective.result(seed), timed=True, stopped_early=False)
        raise Interrupted(found) from None
    result = objective.result(seed)
    own_limit = getattr(optimizer, "time_limit", None)
    ran_out = isinstance(own_limit, int | float) and result.seconds >= own_limit
    return replace(result, timed=True) if ran_out else result


def search_to_the_end(optimizer: Optimizer, objective: Objective, seed: int) -> None:
    """Let the optimizer search. Only what goes wrong before the run has ended is raised."""
    try:
        objective.begin()
        optimizer.search(objective, np.random.default_rng(seed))
    except RunEnded:
        return
    except (Exception, SystemExit) as error:
        # A compiled optimizer turns whatever a call raises into an error of its own.
        if isinstance(objective.last_raised, RunEnded):
            return
        if objective.last_raised is not None:
            raise objective.last_raised from None
        if isinstance(error, RuntimeError) and "KeyboardInterrupt" in str(error):
            raise KeyboardInterrupt from None
        # A proof is not over with its last evaluation.
        if optimizer.proves or objective.remaining or not objective.evaluations:
            raise
