"""What every optimizer minimises: a cost over integer vectors within bounds."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .design_text import Value
from .exact.structure import BlockStructure
from .plugins.names import misnamed_members
from .plugins.registry import Registry
from .support.arrays import Floats, Ints, frozen
from .support.errors import InputError
from .support.wording import count

_OVERRIDABLE = (
    "evaluate",
    "violation",
    "decode",
    "encode",
    "optimum",
    "groups",
    "objective_names",
    "depends_on",
)
_SYNONYMS = dict.fromkeys(("constraint", "constraints", "feasible", "is_feasible"), "violation") | {
    "objectives": "objective_names"
}


class Problem(ABC):
    """An integer minimisation problem: subclass it, and define `evaluate`.

    Args:
        lower: Each variable's least value.
        upper: Each variable's greatest value.
        names: A name for each variable; by default x0, x1 and so on.

    Attributes:
        optimum: The least feasible cost, if it is known. Studies measure their runs against it.
        objective_names: Two or more, for several objectives. `evaluate` then gives a column each.
        cost_unit: Shown beside costs in reports.
        groups: Sets of variables that belong together. Variables in no group link the groups.
        max_evaluations: Set it if evaluations are so slow that a longer run should be refused.

    Raises:
        InputError: If the bounds are not whole numbers in order.

    Example:
        >>> from mixbus.framework import Problem
        >>> class Bowl(Problem):
        ...     def evaluate(self, X):
        ...         return ((self.validate(X) - 3) ** 2).sum(axis=1)
        >>> Bowl(lower=[0, 0], upper=[9, 9]).evaluate([[3, 5]]).tolist()
        [4]
    """

    optimum: float | None = None

    objective_names: Sequence[str] = ()

    cost_unit: str = ""

    groups: Sequence[Sequence[int]] = ()

    max_evaluations: int | None = None

    def __init__(
        self, lower: ArrayLike, upper: ArrayLike, names: Sequence[str] | None = None
    ) -> None:
        self.lower = _bounds(lower, "lower")
        self.upper = _bounds(upper, "upper")
        if names is None:
            names = [f"x{index}" for index in range(len(self.lower))]
        self.names = tuple(names)
        if not len(self.lower) == len(self.upper) == len(self.names):
            raise InputError("lower, upper and names must have one entry per variable.")
        for name, low, high in zip(self.names, self.lower, self.upper, strict=True):
            if low > high:
                raise InputError(f"{name}: the lower bound {low} is above the upper, {high}.")

    def __repr__(self) -> str:
        return PROBLEMS.name_of(type(self))

    @property
    def size(self) -> int:
        """The number of vectors within the bounds."""
        return math.prod((self.upper - self.lower + 1).tolist())

    @property
    def constrained(self) -> bool:
        """Whether any design can be infeasible."""
        return type(self).violation is not Problem.violation

    @abstractmethod
    def evaluate(self, X: ArrayLike) -> Floats:
        """The cost of each row of `X`, which is (n, variables)."""

    def violation(self, X: ArrayLike) -> Floats:
        """How far each row is from feasible: 0 if it is feasible."""
        return np.zeros(len(np.atleast_2d(X)))

    def decode(self, x: ArrayLike) -> Any:
        """The solution that a vector stands for."""
        return dict(zip(self.names, self.validate(x)[0].tolist(), strict=True))

    def encode(self, solution: Any) -> Ints:
        """A vector that decodes to `solution`."""
        return self.validate([solution[name] for name in self.names])[0]

    def structure(self) -> BlockStructure | None:
        """The problem's block structure, if it has one that proofs can use."""
        return None

    def proof_doubt(self) -> str | None:
        """Why a proof would not hold for this problem, if something that it assumes is false."""
        return None

    def naming_mistakes(self) -> list[str]:
        """A sentence on each member that seems misnamed, and so would be passed over."""
        return misnamed_members(type(self), _OVERRIDABLE, _SYNONYMS)

    def depends_on(self) -> Any:
        """The data that costs depend on, besides the class's code; by default all attributes.

        A study computes its runs afresh when the answer changes.
        """
        return vars(self)

    def study_facts(self) -> dict[str, Any]:
        """What a study records about the problem beyond its name, in types that JSON has."""
        return {}

    def written_design(self, x: Ints) -> list[Value]:
        """A vector as people write it."""
        return x.tolist()

    def read_design(self, written: Sequence[Any]) -> Ints:
        """The vector of a design as people write it."""
        for place, value in enumerate(written, start=1):
            if isinstance(value, str):
                raise InputError(
                    f"Design value {place} is {value!r:.40}, but must be a whole number. Write the "
                    "design as 31,16,4,..."
                )
        return self.validate(written)[0]

    def validate(self, X: ArrayLike) -> Ints:
        """`X` as an (n, variables) integer array, or an error that names what is wrong."""
        given = np.asarray(X)
        if given.ndim == 1:
            given = given[np.newaxis]
        if given.ndim != 2:
            raise InputError(f"Designs must have the shape (n, variables), not {given.shape}.")
        if given.shape[1] != len(self.names):
            shown = ", ".join(self.names[:12]) + (", ..." if len(self.names) > 12 else "")
            raise InputError(
                f"The design has {count(given.shape[1], 'value')}, "
                f"but needs {len(self.names)}: {shown}."
            )
        if given.dtype.kind not in "iubf":
            raise InputError("A design must hold whole numbers within the bounds.")
        wrong = (given < self.lower) | (given > self.upper)
        if given.dtype.kind == "f":
            wrong |= given != np.rint(given)
        if np.count_nonzero(wrong):
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                f"Design value {column + 1} ({self.names[column]}) is {given[row, column]}, but "
                f"must be a whole number from {self.lower[column]} to {self.upper[column]}."
            )
        return given.astype(np.int64, copy=False)


PROBLEMS: Registry[Problem] = Registry("problem", Problem)


def make_problem(given: "str | type[Problem] | Problem") -> Problem:
    """The problem that a registered name or a class stands for; an instance is returned as is."""
    if isinstance(given, Problem):
        return given
    cls: Any = PROBLEMS[given] if isinstance(given, str) else given
    if Problem not in getattr(cls, "__mro__", ()):
        raise InputError(f"{given!r:.60} is not a problem. Give a registered name or a Problem.")
    try:
        inspect.signature(cls).bind()
    except TypeError as error:
        raise InputError(
            f"The problem {PROBLEMS.name_of(cls)!r} must need no arguments ({error}). Define "
            "__init__(self), and call super().__init__(lower, upper) in it."
        ) from None
    problem = cls()
    if not hasattr(problem, "lower"):
        raise InputError(f"{problem} has no bounds. Call super().__init__(lower, upper).")
    return problem


def declared_optimum(problem: Problem) -> float | None:
    """The problem's `optimum` as a float, or an error if it is not a number."""
    optimum = problem.optimum
    if optimum is not None and not (isinstance(optimum, Real) and math.isfinite(optimum)):
        raise InputError(f"The optimum of {problem} is {optimum!r:.60}. Give its cost, or None.")
    if optimum is not None and objective_count(problem) > 1:
        raise InputError(f"{problem} has several objectives, and so no one optimum. Remove it.")
    return None if optimum is None else float(optimum)


def objective_count(problem: Problem) -> int:
    """How many objectives it has."""
    if isinstance(problem.objective_names, str):
        raise InputError(f'objective_names of {problem} must be a list, such as ["cost", "time"].')
    return max(len(problem.objective_names), 1)


def describe_size(size: int) -> str:
    """A number of designs for a message; it can be far beyond a float's range."""
    return f"{size:,}" if size < 10**15 else f"{Decimal(size):.1e}"


def _bounds(values: ArrayLike, which: str) -> Ints:
    try:
        given = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        given = np.array(np.nan)
    if given.ndim != 1 or not given.size or not (given == np.rint(given)).all():
        raise InputError(f"{which} must be a list of whole numbers, one per variable.")
    if (largest := np.abs(given).max()) >= 2**52:
        raise InputError(
            f"{which} holds a bound of size {largest:.3g}, but bounds must lie within 2**52 of "
            "zero, since optimizers compute with them as floats. Narrow it, or split the variable."
        )
    return frozen(given.astype(np.int64))
