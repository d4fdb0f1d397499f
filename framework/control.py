"""Where a run begins and what ends it: a budget, a time limit, a target and designs to start at."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .design_text import parse_design
from .exact.proof import Proof
from .exact.structure import caps_of
from .problem import Problem, declared_optimum, objective_count, space_of
from .support.errors import InputError
from .support.tolerance import reaches
from .support.wording import count

DEFAULT_BUDGET = 25_000
UNLIMITED = 10**15
"""The budget of a run that only its time limit ends."""
NOT_REPEATABLE = (
    "Runs under a time limit are not repeatable: the same seed may give another result."
)


@dataclass(frozen=True)
class RunControl:
    """The checked arguments of `solve`. Only an optimizer that proves can lack a budget."""

    budget: int | None
    time_limit: float | None = None
    target: float | None = None
    start: tuple[tuple[float, ...], ...] = ()

    @classmethod
    def checked(
        cls, problem: Problem, proves: bool, budget: Any, time_limit: Any, target: Any, start: Any
    ) -> "RunControl":
        """The control with its default budget, or an `InputError`."""
        time_limit = checked_seconds(time_limit)
        designs = _designs(problem, start)
        if budget is not None:
            budget = whole_number("budget", budget, least=1)
        elif not proves:
            budget = (problem.max_evaluations or UNLIMITED) if time_limit else DEFAULT_BUDGET
        if budget is not None and budget < len(designs) + proves:
            raise InputError(
                f"A budget of {budget:,} is too small for {count(len(designs), 'design')} to start "
                "from, since each is evaluated. Raise it."
            )
        return cls(budget, time_limit, checked_target(problem, target), designs)


def means_optimum(target: Any) -> bool:
    """Whether a target is the word that stands for the problem's least cost."""
    return isinstance(target, str) and target.strip().lower() == "optimum"


def checked_target(problem: Problem, target: Any, proof_seconds: float = 60.0) -> float | None:
    """The cost that ends a run. At the optimum, or as "optimum", it includes the tolerance.

    A problem that declares no optimum gets `proof_seconds` to have one proven from its structure.
    """
    if target is None:
        return None
    if objective_count(problem) > 1:
        raise InputError(f"{problem} has several objectives, so a target cannot end its runs.")
    optimum = declared_optimum(problem)
    if means_optimum(target):
        target = optimum.cost if optimum else _proven_optimum(problem, proof_seconds)
    if not _is_finite(target):
        raise InputError(
            f'The target is {target!r:.60}, but must be a cost, such as 146500, or "optimum".'
        )
    if optimum and abs(float(target) - optimum.cost) <= optimum.tolerance:
        return optimum.cost + optimum.tolerance
    return float(target)


def checked_seconds(time_limit: Any) -> float | None:
    """A time limit as a float, or an error."""
    if time_limit is not None and not (_is_finite(time_limit) and time_limit > 0):
        raise InputError(f"The time_limit is {time_limit!r:.60}, but must be seconds above 0.")
    return None if time_limit is None else float(time_limit)


def whole_number(name: str, value: float, least: int) -> int:
    """`value` as an int, or an error that names it."""
    is_number = isinstance(value, int | float | np.integer) and not isinstance(value, bool)
    if not is_number or value % 1 != 0 or value < least:
        raise InputError(f"The {name} is {value!r}, but must be a whole number from {least} up.")
    return int(value)


def read_starts(problem: Problem, written: Any) -> list[Any] | None:
    """A `start` for `solve`, from designs as people write them: lists, or text such as `31,16`."""
    if written is None:
        return None
    # An array is a result's `x`, whose choices are positions and not labels.
    vectors = np.ndarray if space_of(problem).choices else ()
    return [
        problem.read_design(parse_design(given) if isinstance(given, str) else given)
        if isinstance(given, str) or (_is_sequence(given) and not isinstance(given, vectors))
        else given
        for given in _listed(written)
    ]


def _proven_optimum(problem: Problem, seconds: float) -> float:
    refusal = f"The target is the optimum, but {problem}"
    if (structure := problem.structure()) is None:
        raise InputError(f"{refusal} declares none. Give a cost.")
    if doubt := problem.proof_doubt():
        raise InputError(f"{refusal} has no proof: {doubt}. Give a cost.")
    best, bound = Proof(structure, seconds).run()
    if bound == math.inf:
        raise InputError(f"{refusal} has no design within its caps.")
    cost = structure.realise(best)[1]
    if not (best.meets(caps_of(structure)) and reaches(cost, bound)):
        raise InputError(
            f"{refusal} was not proven within {seconds:g} s. Give a cost, or raise proof_seconds "
            "in a study."
        )
    return cost


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _designs(problem: Problem, start: Any) -> tuple[tuple[float, ...], ...]:
    """From a vector, a decoded solution, or a list of either."""
    if start is None:
        return ()
    vectors, listed = [], _listed(start)
    for number, given in enumerate(listed, start=1):
        which = f"Start {number}" if len(listed) > 1 else "The start"
        try:
            vectors.append(tuple(problem.validate(_vector(problem, given))[0].tolist()))
        except InputError as error:
            raise InputError(f"{which} does not suit {problem}. {error}") from None
        except (TypeError, LookupError, AttributeError, ValueError):
            raise InputError(
                f"{which} is {given!r:.60}. Give a result's `x` or `solution`, or a list of them."
            ) from None
    return tuple(dict.fromkeys(vectors))


def _vector(problem: Problem, given: Any) -> Any:
    if _holds_numbers(given):
        return given
    is_written = _is_sequence(given) and type(problem).encode is Problem.encode
    return problem.read_design(given) if is_written else problem.encode(given)


def _listed(designs: Any) -> list[Any]:
    """A sequence with a number in it is one design, and any other is a list of them."""
    is_list = _is_sequence(designs) and not any(map(_is_number, designs))
    return list(designs) if is_list else [designs]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real | np.bool_)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _holds_numbers(value: Any) -> bool:
    return _is_sequence(value) and len(value) > 0 and all(map(_is_number, value))
