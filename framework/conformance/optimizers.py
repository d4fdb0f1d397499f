"""What every optimizer must do to be compared fairly."""

import pickle
import time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..function_problem import FunctionProblem
from ..objective import Objective
from ..optimizer import Optimizer, make_optimizer, require_suited
from ..problem import space_of
from ..result import Result
from ..run import search_to_the_end
from ..support.arrays import Designs, Floats
from ..support.errors import InputError
from ..support.global_random import global_random_state
from ..support.wording import listed
from ..variables import KINDS, Choice, Integer, Kind, Permutation, Real
from .running import Conformance, Fault, NotApplicable, require, run_checks

_MOST_SECONDS = 20
_BUDGET = 600
_VARIABLES: dict[Kind, Any] = {
    Integer: [Integer(-5, 6), Integer(0, 9), Integer(3, 12), Integer(10, 19)],
    Real: [Real(-5, 6), Real(0, 9), Real(3, 12), Real(10, 19)],
    Choice: [Choice(range(10))] * 4,
    Permutation: Permutation(7),
}


def check_optimizer(optimizer: str | Optimizer) -> Conformance:
    """Run an optimizer on small test problems, and report what it does wrong.

    Args:
        optimizer: A specification such as `iga[population=50]`, or an instance.

    Returns:
        The checks. Its `faults` lists what is wrong, and is empty if all is well.

    Raises:
        InputError: If there is no such optimizer.
    """
    checks = (
        _valid_designs,
        _kinds,
        _budget,
        _repeatable,
        _global_state,
        _one_variable,
        _fixed_variables,
        _binary_variables,
        _tiny_space,
        _feasibility,
    )
    return run_checks(checks, make_optimizer(optimizer))


class _Bowl(FunctionProblem):
    """A bowl with its bottom inside the bounds, which keeps every design that it is asked."""

    def __init__(self, *bounds: list[int], variables: Any = None, violation: Any = None) -> None:
        super().__init__(self._height, *bounds, variables=variables, violation=violation)
        self.asked: list[list[float]] = []
        self.gave_violations = False
        """Whether the optimizer has asked for violations as well as costs."""

    def _height(self, X: Designs) -> ArrayLike:
        self.asked += X.tolist()
        bottom = (2 * self.lower + self.upper) // 3
        if Permutation in space_of(self).columns:
            bottom = np.arange(X.shape[1])
        height = ((X - bottom) ** 2).sum(axis=1) + 1.0
        # With two objectives, their sum is the same bowl.
        return np.column_stack((height + X[:, 0], -X[:, 0])) if self.objective_names else height


class _CheckedObjective(Objective):
    """Turns bad designs, and a search that will not end, into faults."""

    def __init__(self, problem: _Bowl, budget: int | None, may_prove: bool) -> None:
        super().__init__(problem, budget, may_prove=may_prove)
        self._give_up_at = time.monotonic() + _MOST_SECONDS
        self._late_calls, self._bowl = 0, problem

    @property
    def remaining(self) -> int:
        require(
            time.monotonic() < self._give_up_at,
            f"It was still running after {_MOST_SECONDS} s. Does it wait for a new design "
            "when none is left?",
        )
        return super().remaining

    def __call__(self, X: ArrayLike) -> Floats:
        return super().scores(X)[0]

    def scores(self, X: ArrayLike) -> tuple[Floats, Floats]:
        self._bowl.gave_violations = True
        return super().scores(X)

    def _scores_within_budget(self, X: ArrayLike) -> tuple[Floats, Floats]:
        self._late_calls += not self.remaining
        require(self._late_calls < 3, "It goes on after the run has ended. Remove `except:`.")
        try:
            return super()._scores_within_budget(X)
        except InputError as error:
            raise Fault(f"{error} Round designs, and clip them to the bounds.") from None


def _run(optimizer: Optimizer, problem: _Bowl, budget: int = _BUDGET, seed: int = 1) -> Result:
    if not optimizer.handles_objectives(1):
        problem.objective_names = ("first", "second")
    allowed = None if optimizer.proves else budget
    try:
        require_suited(optimizer, problem)
        optimizer.check(problem, allowed)
    except InputError as refusal:
        raise NotApplicable(str(refusal).partition(" These optimizers")[0]) from None
    objective = _CheckedObjective(problem, allowed, optimizer.proves)
    search_to_the_end(optimizer, objective, seed)
    require(objective.evaluations, "It evaluated no design. Call objective(designs).")
    result = objective.result(seed)
    if not optimizer.proves and objective.remaining:
        raise Fault(
            f"It stopped after {result.evaluations} of {budget} evaluations, which makes "
            "comparisons unfair. Search until the objective ends the run."
        )
    return result


def _bowl(optimizer: Optimizer, violation: Any = None) -> _Bowl:
    """One over the first kind of variable that the optimizer handles."""
    kind = next((kind for kind in KINDS if kind in optimizer.variable_kinds), Integer)
    return _Bowl(variables=_VARIABLES[kind], violation=violation)


def _valid_designs(optimizer: Optimizer) -> None:
    """Evaluates only valid designs, such as whole numbers within the bounds."""
    _run(optimizer, _bowl(optimizer))


def _kinds(optimizer: Optimizer) -> str:
    """Works with each kind of variable that it declares, and with them mixed."""
    kinds = [kind for kind in KINDS if kind in optimizer.variable_kinds]
    mixed = [each for kind in kinds if kind is not Permutation for each in _VARIABLES[kind][:2]]
    for variables in [*map(_VARIABLES.get, kinds), *([mixed] if mixed else [])]:
        _run(optimizer, problem := _Bowl(variables=variables))
        reals = np.array(problem.asked)[:, space_of(problem).is_real]
        require(not reals.size or (reals % 1).mean() > 0.1, "It rounds real variables.")
    return f"It declares {listed(map(KINDS.__getitem__, kinds))}."


def _budget(optimizer: Optimizer) -> None:
    """Spends exactly its budget, even mid-generation."""
    if optimizer.proves:
        raise NotApplicable("It proves optima, and ends by itself.")
    for budget in (1, 7, 137, 1013):
        problem = _bowl(optimizer)
        _run(optimizer, problem, budget)
        require(len(problem.asked) == budget, f"It made {len(problem.asked)} of {budget}.")


def _repeatable(optimizer: Optimizer) -> None:
    """Gives one run for one seed."""
    first, second = _bowl(optimizer), _bowl(optimizer)
    _run(optimizer, first)
    _run(optimizer, second)
    require(
        first.asked == second.asked,
        "Two runs with one seed differed. Draw only from the `rng` that search() is given, "
        "and keep no state between runs.",
    )


def _global_state(optimizer: Optimizer) -> None:
    """Leaves global random state as it was."""
    before = pickle.dumps(global_random_state())
    # With a fixed seed, it could set the very state that an earlier run left.
    _run(optimizer, _bowl(optimizer), seed=time.time_ns())
    require(
        pickle.dumps(global_random_state()) == before,
        "It changed the state of `random` or `np.random`. Use `rng`.",
    )


def _one_variable(optimizer: Optimizer) -> None:
    """Works with one variable."""
    _run(optimizer, _Bowl([-20], [400]))


def _fixed_variables(optimizer: Optimizer) -> None:
    """Works with fixed variables."""
    _run(optimizer, _Bowl([3, 0, -2, 0], [3, 30, -2, 30]))
    _run(optimizer, _Bowl([3, 4], [3, 4]))


def _binary_variables(optimizer: Optimizer) -> None:
    """Works with binary variables."""
    _run(optimizer, _Bowl([0] * 11, [1] * 11))


def _tiny_space(optimizer: Optimizer) -> None:
    """Works, and ends, in a space smaller than a population."""
    cost = _run(optimizer, _Bowl([0, 0], [1, 2])).cost
    require(cost == 1, "It missed the best of six designs. Can it reach both bounds?")


def _feasibility(optimizer: Optimizer) -> str | None:
    """Works with constraints, also where no design is feasible."""
    found = _run(optimizer, problem := _bowl(optimizer, lambda X: np.maximum(2 - X[:, 0], 0)))
    require(found.feasible, "It found no feasible design, though over a third are feasible.")
    _run(optimizer, _bowl(optimizer, lambda X: 1 + X[:, 1]))
    if problem.gave_violations or optimizer.proves:
        return None
    return "But they do not guide it: objective.scores(designs) gives violations too."
