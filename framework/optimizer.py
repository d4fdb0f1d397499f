"""The optimizer interface, its registry, and specifications such as `iga[population=50]`."""

import re
from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any, ClassVar, get_args

import numpy as np

from .objective import Objective
from .plugins.registry import Registry
from .problem import Problem, objective_count, space_of
from .support.errors import InputError
from .support.settings import Settings, parse
from .support.wording import listed
from .variables import KINDS, Integer, Kind


class Optimizer(Settings):
    """A search method. Its fields are its options; it keeps no state between runs.

    Subclass it, and define `search`.

    Args:
        **data: A value for any of its options.

    Attributes:
        proves: True for a method that ends by itself with a bound. It gets no default budget.
        multi_objective: True for a method that takes several objectives, and not one.
        variable_kinds: Those of `Integer`, `Real`, `Choice` and `Permutation` that it handles.

    Raises:
        ValueError: If an option is unknown or out of range.

    Example:
        >>> from mixbus.framework import FunctionProblem, Optimizer, solve
        >>> class Guess(Optimizer):
        ...     batch: int = 50
        ...
        ...     def search(self, objective, rng):
        ...         while objective.remaining:
        ...             objective(objective.sample(rng, self.batch))
        >>> solve(FunctionProblem(lambda X: X[:, 0], [2], [9]), Guess(batch=4), seed=1).cost
        2.0
    """

    proves: ClassVar[bool] = False

    multi_objective: ClassVar[bool] = False

    variable_kinds: ClassVar[Collection[Kind]] = (Integer,)

    @abstractmethod
    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        """Evaluate designs until the objective ends the run, drawing only from `rng`."""

    def handles_objectives(self, number: int) -> bool:
        """Whether it can take a problem with so many objectives."""
        return self.multi_objective == (number > 1)

    def check(self, problem: Problem, budget: int | None) -> None:
        """Raise `InputError`, before any work, for a run that this optimizer cannot do."""
        limit = problem.max_evaluations
        if limit is not None and (budget is None or budget > limit):
            raise InputError(
                f"{OPTIMIZERS.name_of(type(self))} cannot serve {problem} at this budget: each "
                f"evaluation is an optimisation of its own. Use the optimizer 'exact', or a "
                f"budget of at most {limit:,}."
            )


OPTIMIZERS: Registry[Optimizer] = Registry("optimizer", Optimizer)


def require_suited(optimizer: Optimizer, problem: Problem) -> None:
    """Refuse a problem whose objectives or variables the optimizer does not handle."""
    if mismatch := _mismatch(optimizer, problem):
        others = listed(sorted(_suited_to(problem)), most=len(OPTIMIZERS))
        raise InputError(f"{mismatch}. These optimizers would do: {others}.")


def _mismatch(optimizer: Optimizer, problem: Problem) -> str | None:
    name, kinds = OPTIMIZERS.name_of(type(optimizer)), optimizer.variable_kinds
    if not isinstance(kinds, Collection) or not all(kind in KINDS for kind in kinds):
        raise InputError(f"{name}: variable_kinds must list classes, such as (Integer, Real).")
    if lacking := [KINDS[kind] for kind in space_of(problem).columns if kind not in kinds]:
        return (
            f"{name} does not handle {' or '.join(lacking)}, which {problem} has: they are not "
            "among its variable_kinds"
        )
    if not optimizer.handles_objectives(number := objective_count(problem)):
        kind = "one objective" if number > 1 else "several objectives"
        return f"{name} is for {kind}, and {problem} has {number}"
    return None


def _suited_to(problem: Problem) -> Iterator[str]:
    """The heuristics that take the problem."""
    for name, cls in OPTIMIZERS.items():
        with suppress(Exception):  # a plug-in may need options, or be broken
            if not cls.proves and not _mismatch(cls(), problem):
                yield name


def make_optimizer(specification: str | Optimizer) -> Optimizer:
    """The optimizer that `name` or `name[option=value, ...]` stands for."""
    if isinstance(specification, Optimizer):
        return specification
    name, options = split_specification(specification)
    cls = OPTIMIZERS[name]
    for key, field in cls.model_fields.items():  # pydantic does not read "2" as Literal[2]
        choices = {str(choice): choice for choice in get_args(field.annotation)}
        if options.get(key) in choices:
            options[key] = choices[options[key]]
    try:
        return parse(cls, options, f"Optimizer {specification!r}")
    except InputError as error:
        if "|" not in specification:
            raise
        raise InputError(f"{error}\nA grid of values is only for a study's algorithms.") from None


def canonical_label(specification: str) -> str:
    """One spelling for specifications that differ only in case, spaces or order."""
    return with_options(specification, {})


def with_options(specification: str, more: Mapping[str, Any]) -> str:
    """The specification with `more` options, in its canonical spelling."""
    name, options = split_specification(specification)
    options |= {key: str(v).lower() if isinstance(v, bool) else str(v) for key, v in more.items()}
    joined = ",".join(f"{key}={value}" for key, value in sorted(options.items()))
    return OPTIMIZERS.spelling(name) + (f"[{joined}]" if joined else "")


def split_specification(specification: str) -> tuple[str, dict[str, Any]]:
    """The name, and the text of each option."""
    match = re.fullmatch(r"([^\[\]]+)(?:\[([^\[\]]*)\])?", specification.strip())
    items = [item for item in (match[2] or "").split(",") if item.strip()] if match else []
    if not match or not all("=" in item for item in items):
        raise InputError(
            f"Cannot read the optimizer {specification!r}. "
            "Write a name, or a name with options, such as iga[population=50,elites=5]."
        )
    options: dict[str, str] = {}
    for item in items:
        key, value = (part.strip() for part in item.split("=", 1))
        if key in options:
            raise InputError(f"Optimizer {specification!r} sets {key} twice. Keep one.")
        options[key] = value
    return match[1].strip(), options
