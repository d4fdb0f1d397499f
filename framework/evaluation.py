"""Calling a problem: its answers are checked, and the evaluations can be counted."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .problem import Problem, objective_count, space_of
from .support.arrays import Designs, Floats, has_nan
from .support.errors import InputError


@dataclass
class EvaluationCount:
    """How many designs were passed to a problem."""

    problem: Problem
    total: int = 0


_open_counts: ContextVar[tuple[EvaluationCount, ...]] = ContextVar("open_counts", default=())


@contextmanager
def counted_evaluations(problem: Problem) -> Iterator[EvaluationCount]:
    """Count the problem's evaluations within the block, in runs and outside them."""
    token = _open_counts.set((*_open_counts.get(), opened := EvaluationCount(problem)))
    try:
        yield opened
    finally:
        _open_counts.reset(token)


def scores_of(problem: Problem, designs: Designs) -> tuple[Floats, Floats]:
    """The checked costs and violations of valid designs.

    Arrays are copied both ways, since a problem may write to its argument or reuse its answer.
    """
    for opened in _open_counts.get():
        opened.total += len(designs) if opened.problem is problem else 0
    costs = _checked(problem.evaluate(np.array(designs)), designs, "cost", objective_count(problem))
    if not problem.constrained:
        return costs, np.zeros(len(designs))
    violations = _checked(problem.violation(np.array(designs)), designs, "violation")
    return costs, np.maximum(violations, 0)


def trial_designs(problem: Problem, n: int) -> Designs:
    """So many uniform designs, the same each time, for checks."""
    return space_of(problem).sample(np.random.default_rng(1), n)


def _checked(values: ArrayLike, designs: Designs, what: str, columns: int = 1) -> Floats:
    numbers = np.array(values, dtype=float)
    shape = (len(designs), columns) if columns > 1 else (len(designs),)
    if numbers.shape != shape:
        each = "design and objective" if columns > 1 else "design"
        raise InputError(
            f"The problem must return one {what} per {each}: shape {shape}, not {numbers.shape}."
        )
    if has_nan(numbers):
        design = designs[np.argwhere(np.isnan(numbers))[0, 0]].tolist()
        raise InputError(f"The problem returned a NaN {what} for {design}. Return a number.")
    return numbers
