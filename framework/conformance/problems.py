"""What every problem must do for a comparison on it to be fair."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..evaluation import scores_of, trial_designs
from ..plugins.fingerprint import fingerprint
from ..problem import Problem, declared_optimum, make_problem, space_of
from ..run import solve
from ..support.arrays import Designs, Floats
from ..support.tolerance import beats
from ..variables import Integer, Permutation
from .running import Conformance, NotApplicable, require, run_checks

_ENUMERABLE = 2_000_000
_BUDGET = 10_000

Build = Callable[[], Problem]


def check_problem(problem: str | type[Problem] | Problem) -> Conformance:
    """Try a problem on random designs, and report what it does wrong.

    Args:
        problem: A registered name, a class that needs no arguments, or an instance.

    Returns:
        The checks, whose `faults` lists what is wrong.

    Raises:
        InputError: If there is no such problem.
    """
    build = partial(make_problem, problem)
    build()  # a problem that cannot be built is an error, and not seven failed checks
    checks = (_names, _scores, _arrays, _same_again, _encoding, _groups, _optimum)
    return run_checks(checks, build)


def _designs(problem: Problem, n: int = 30) -> Designs:
    corners = [] if Permutation in space_of(problem).columns else [problem.lower, problem.upper]
    return np.vstack([*corners, trial_designs(problem, n)])


def _both(problem: Problem, X: Designs) -> Floats:
    return np.column_stack(scores_of(problem, X))


def _names(build: Build) -> None:
    """Has no misnamed method or attribute."""
    mistakes = build().naming_mistakes()
    require(not mistakes, " ".join(mistakes))


def _scores(build: Build) -> None:
    """Gives each design one cost and one violation, alone or in a batch."""
    problem = build()
    X = _designs(problem)
    require(
        np.asarray(problem.violation(X.copy())).dtype != bool,
        "violation gives true or false, where true would mean infeasible. Give how far a design "
        "is from feasible, and 0 if it is feasible.",
    )
    alone = np.vstack([_both(problem, x[np.newaxis]) for x in X])
    require(
        np.allclose(_both(problem, X), alone, rtol=1e-9, atol=0),
        "A design's scores depend on the rest of its batch, or on chance.",
    )


def _arrays(build: Build) -> None:
    """Leaves its argument and its earlier answers as they were."""
    problem = build()
    for name in ("evaluate", "violation"):
        method, X = getattr(problem, name), _designs(problem)
        answer = method(X)
        kept = np.array(answer)
        require((_designs(problem) == X).all(), f"{name} writes to X. Copy it first.")
        method(X[::-1].copy())
        require(
            np.array_equal(answer, kept, equal_nan=True),
            f"{name} overwrites its earlier answer. Return a new array.",
        )


def _same_again(build: Build) -> None:
    """Is the same each time that it is built, so that a study can resume."""
    first, second = fingerprint(build()), fingerprint(build())
    require(not first.doubt, f"Its changes cannot be seen: {first.doubt}. Define depends_on().")
    require(
        first.digest == second.digest,
        "Two of it hold different data. Seed what it draws, or define depends_on().",
    )


def _encoding(build: Build) -> None:
    """Encodes a decoded design as one of the same cost."""
    problem = build()
    if type(problem).encode is Problem.encode and type(problem).decode is not Problem.decode:
        raise NotApplicable("It defines decode, but not encode.")
    X = _designs(problem, 5)
    again = problem.validate([problem.encode(problem.decode(x.copy())) for x in X])
    require(
        np.allclose(_both(problem, again), _both(problem, X), rtol=1e-9, atol=0),
        "encode does not undo decode.",
    )


def _groups(build: Build) -> None:
    """Has groups that list each variable at most once."""
    problem = build()
    members = [variable for group in problem.groups for variable in group]
    require(
        len(set(members) & set(range(len(problem.lower)))) == len(members)
        and all(map(len, problem.groups)),
        f"Each group must hold positions from 0 to {len(problem.lower) - 1}, and share none.",
    )


def _optimum(build: Build) -> None:
    """Has no design that beats its optimum."""
    problem = build()
    if (declared := declared_optimum(problem)) is None or not declared.is_exact:
        raise NotApplicable("It declares only the best known." if declared else "It declares none.")
    optimum, tolerance, _ = declared
    limit = problem.max_evaluations or _ENUMERABLE
    if problem.size <= min(limit, _ENUMERABLE):
        found = solve(problem, "exhaustive")
    else:
        optimizer = "ils" if set(space_of(problem).columns) == {Integer} else "annealing"
        found = solve(problem, optimizer, min(limit, _BUDGET), seed=1)
    require(
        not found.feasible or not beats(found.cost, optimum - tolerance, found.cost_scale),
        f"{problem.written_design(found.x)} costs {found.cost!r}, less than {optimum!r}.",
    )
    if found.distinct == problem.size:
        require(found.feasible, "No design is feasible.")
        require(
            found.reaches(optimum + tolerance),
            f"The least cost is {found.cost!r}, not {optimum!r}.",
        )
