"""What every optimizer minimises: a cost over the designs that its variables allow."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .design_text import Value
from .exact.structure import BlockStructure
from .plugins.names import misnamed_members, reads_attribute
from .plugins.registry import Registry
from .space import Space, Variables
from .support.arrays import Designs, Floats
from .support.errors import InputError
from .variables import Permutation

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
    """A minimisation problem: subclass it, and define `evaluate`.

    Args:
        lower: For a problem of integers, each one's least value.
        upper: Each one's greatest value.
        names: A name for each variable; by default x0, x1 and so on.
        variables: In place of the bounds: `Integer`, `Real` and `Choice` variables, in a list or
            by name, or one `Permutation`. It may be a class attribute instead.

    Attributes:
        optimum: The least feasible cost, if it is known. Studies measure their runs against it.
        tolerance: How far above the optimum a cost still counts as a success. It is read only
            from a problem that has `variables`.
        optimum_is_exact: False if the optimum is only the best known, so that a run may beat it.
        instance_of: The name of a function, if it is one of several instances. Studies pool them.
        objective_names: Two or more, for several objectives. `evaluate` then gives a column each.
        reference_front: With several objectives, the (points, objectives) of the true front.
        reference_point: Where a study's hypervolumes end.
        cost_unit: Shown beside costs in reports.
        groups: Sets of variables that belong together. Variables in no group link the groups.
        max_evaluations: Set it if evaluations are so slow that a longer run should be refused.

    Raises:
        InputError: If the variables or their bounds are wrong.

    Example:
        >>> from mixbus.framework import Problem
        >>> class Bowl(Problem):
        ...     def evaluate(self, X):
        ...         return ((self.validate(X) - 3) ** 2).sum(axis=1)
        >>> Bowl(lower=[0, 0], upper=[9, 9]).evaluate([[3, 5]]).tolist()
        [4]
    """

    optimum: float | None = None

    tolerance: float = 0.0

    optimum_is_exact: bool = True

    instance_of: str | None = None

    objective_names: Sequence[str] = ()

    reference_front: Any = None

    reference_point: Any = None

    cost_unit: str = ""

    groups: Sequence[Sequence[int]] = ()

    max_evaluations: int | None = None

    def __init__(
        self,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        *,
        variables: Variables | None = None,
    ) -> None:
        if lower is None and upper is None and variables is None:
            variables = getattr(self, "variables", None)
        if lower is not None and upper is not None and variables is None:
            space = Space.of_integers(lower, upper, names)
        elif lower is None and upper is None and variables is not None:
            space = Space.of(variables, names)
            self._declared_variables = self.variables = variables
        else:
            raise InputError(
                f"The problem {PROBLEMS.name_of(type(self))!r} needs either its variables, or "
                "bounds for integers. Define __init__(self), and call "
                "super().__init__(variables=[...]) or super().__init__(lower, upper) in it."
            )
        self.lower, self.upper, self.names = space.lower, space.upper, space.names
        self._design_space = space, self.lower, self.upper

    def __repr__(self) -> str:
        return PROBLEMS.name_of(type(self))

    @property
    def size(self) -> int | float:
        """The number of designs; infinite if any variable is real."""
        return space_of(self).size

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
        """The solution that a vector stands for: each variable's value, or a permutation's list."""
        space = space_of(self)
        values = space.labelled(self.validate(x)[0])
        if Permutation not in space.columns:
            return dict(zip(self.names, values, strict=True))
        variables = self._declared_variables
        return dict.fromkeys(variables, values) if isinstance(variables, Mapping) else values

    def encode(self, solution: Any) -> Designs:
        """A vector that decodes to `solution`."""
        space = space_of(self)
        if Permutation not in space.columns:
            solution = [solution[name] for name in self.names]
        elif isinstance(solution, Mapping):
            (solution,) = solution.values()
        return self.validate(space.read(solution))[0]

    def structure(self) -> BlockStructure | None:
        """The problem's block structure, if it has one that proofs can use."""
        return None

    def proof_doubt(self) -> str | None:
        """Why a proof would not hold for this problem, if something that it assumes is false."""
        return None

    def naming_mistakes(self) -> list[str]:
        """A sentence on each member that seems misnamed, and so would be passed over."""
        mistakes = misnamed_members(type(self), _OVERRIDABLE, _SYNONYMS)
        has_tolerance = isinstance(self.tolerance, Real) and self.tolerance != 0
        is_ignored = has_tolerance and "_declared_variables" not in vars(self)
        if is_ignored and not reads_attribute(type(self), "tolerance"):
            mistakes.append(
                "Its tolerance is ignored, since it is built from lower and upper. If that says "
                "what counts as a success, give variables=[Integer(lower, upper), ...] instead."
            )
        return mistakes

    def depends_on(self) -> Any:
        """The data that costs depend on, besides the class's code; by default all attributes.

        A study computes its runs afresh when the answer changes.
        """
        for_reports = ("reference_front", "reference_point")
        return {name: value for name, value in vars(self).items() if name not in for_reports}

    def study_facts(self) -> dict[str, Any]:
        """What a study records about the problem beyond its name, in types that JSON has."""
        return {}

    def written_design(self, x: Designs) -> list[Value]:
        """A vector as people write it."""
        return space_of(self).written(x)

    def read_design(self, written: Sequence[Any]) -> Designs:
        """The vector of a design as people write it."""
        return self.validate(space_of(self).read(written))[0]

    def validate(self, X: ArrayLike) -> Designs:
        """`X` as an (n, variables) array, or an error that names what is wrong."""
        return space_of(self).validate(X)


class Optimum(NamedTuple):
    """What a problem declares of its least cost."""

    cost: float
    tolerance: float = 0.0
    is_exact: bool = True


PROBLEMS: Registry[Problem] = Registry("problem", Problem)


def space_of(problem: Problem) -> Space:
    """The problem's designs. It is no attribute, since a subclass may have a `space` of its own."""
    space, lower, upper = vars(problem).get("_design_space", (None, None, None))
    if space is None or lower is not problem.lower or upper is not problem.upper:
        # A problem of integers may set its bounds itself, or replace them.
        space = Space.of_integers(problem.lower, problem.upper, problem.names)
        vars(problem)["_design_space"] = space, problem.lower, problem.upper
    return space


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


def declared_optimum(problem: Problem) -> Optimum | None:
    """The problem's `optimum` and its tolerance, or an error if they are not numbers."""
    optimum = problem.optimum
    if optimum is not None and not (isinstance(optimum, Real) and math.isfinite(optimum)):
        raise InputError(f"The optimum of {problem} is {optimum!r:.60}. Give its cost, or None.")
    if optimum is not None and objective_count(problem) > 1:
        raise InputError(f"{problem} has several objectives, and so no one optimum. Remove it.")
    tolerance = declared_tolerance(problem)
    return None if optimum is None else Optimum(float(optimum), tolerance, problem.optimum_is_exact)


def declared_tolerance(problem: Problem) -> float:
    """The problem's `tolerance`. One that has only bounds may mean something else by that name."""
    tolerance = problem.tolerance if "_declared_variables" in vars(problem) else 0
    if not (isinstance(tolerance, Real) and 0 <= tolerance < math.inf):
        raise InputError(f"The tolerance of {problem} is {tolerance!r:.60}. Give 0 or more.")
    return float(tolerance)


def objective_count(problem: Problem) -> int:
    """How many objectives it has."""
    if isinstance(problem.objective_names, str):
        raise InputError(f'objective_names of {problem} must be a list, such as ["cost", "time"].')
    return max(len(problem.objective_names), 1)


def describe_size(size: int | float) -> str:
    """A number of designs for a message; it can be far beyond a float's range."""
    return f"{size:,}" if size < 10**15 else f"{Decimal(size):.1e}"
