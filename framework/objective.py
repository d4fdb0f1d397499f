"""An optimizer's only view of a problem: it counts, checks and records each evaluation."""

import logging
import math
from collections.abc import Callable
from copy import copy, deepcopy
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .archive import Archive
from .control import UNLIMITED, Clock, RunControl
from .exact.structure import Selection, caps_of
from .problem import Problem, objective_count, scores_of
from .result import Generation, Improvement, Result
from .support.arrays import Floats, Ints, frozen
from .support.errors import InputError
from .support.ranking import merit
from .support.tolerance import reaches, slack

Progress = Callable[[int, int], None]
"""Called with the work done and the total."""

_MOST_REMEMBERED = 2_000_000

_log = logging.getLogger("mixbus")


class RunEnded(BaseException):
    """Unwinds an optimizer. Not an Exception, so that `except Exception` lets it through."""


class Objective:
    """An optimizer's view of a problem. Call it with designs to get their costs.

    `solve` makes it, and passes it to `Optimizer.search`. It counts the evaluations, keeps the
    best design, and ends the run when nothing is left to spend.

    Args:
        problem: What it evaluates.
        budget: The most evaluations; by default, as many as there are designs.
        control: Another name for `budget`.
        may_prove: Whether the optimizer may use the problem's structure and state bounds.
        progress: Called with the evaluations spent and the most that there can be.

    Attributes:
        lower: Each variable's least value.
        upper: Each variable's greatest value.
        groups: The problem's sets of variables that belong together.
        constrained: Whether any design can be infeasible.
        objectives: How many costs a design has.
        start: The designs to begin from, best first; often none. `sample` gives them first.

    Raises:
        InputError: If a design is out of bounds, or the problem gives it no valid cost.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int | None = None,
        *,
        control: RunControl | int | None = None,
        may_prove: bool = False,
        progress: Progress | None = None,
    ) -> None:
        given = budget if control is None else control
        control = given if isinstance(given, RunControl) else RunControl(given)
        self.lower, self.upper = frozen(problem.lower), frozen(problem.upper)
        self.groups = deepcopy(problem.groups)
        self.constrained = problem.constrained
        self.objectives = objective_count(problem)
        self.start: Ints = np.array(control.start, np.int64).reshape(-1, len(self.lower))
        self._starts_sampled = 0
        self._archive = Archive()
        self._problem, self._may_prove, self._progress = problem, may_prove, progress
        self._size = problem.size
        self._budget = control.budget or self._size + len(self.start)
        self._target, self._at_target = control.target, False
        self._evaluations = 0
        self._best = (math.inf, math.inf)  # violation, cost
        self._x: Ints | None = None
        self._decode: Callable[[], Any] | None = None
        self._bound: float | None = None
        self._trace: list[Improvement] = []
        self._generations: list[Generation] = []
        self._trace_seconds: list[float] = []
        self._seen: set[int] | None = None if may_prove else set()
        self._key_weights = _key_weights(problem)
        self._clock = Clock(control.time_limit)

    @property
    def evaluations(self) -> int:
        """Evaluations spent so far."""
        return self._evaluations

    @property
    def remaining(self) -> int:
        """Evaluations left; none once the run has ended. Under a time limit, an estimate."""
        if self._at_target or self._space_used_up():
            return 0
        return min(self._budget - self._evaluations, self._clock.room(self._evaluations))

    @property
    def spent(self) -> float:
        """The share of the run that is over, by budget or by time: what a schedule follows."""
        by_time = self._clock.seconds / self._clock.limit if self._clock.limit else 0
        return min(max(self._evaluations / self._budget, by_time), 1)

    def begin(self) -> None:
        """Evaluate the designs to start from, however short the time."""
        if len(self.start):
            costs, violations = self._evaluate(self.start)
            totals = costs.reshape(len(costs), -1).sum(axis=1)
            self.start = frozen(self.start[merit(totals, violations).argsort(kind="stable")])
            self._require_budget()

    def __call__(self, X: ArrayLike) -> Floats:
        """The cost of each row of `X`; with several objectives, a column for each."""
        return self.scores(X)[0]

    def scores(self, X: ArrayLike) -> tuple[Floats, Floats]:
        """The cost and the constraint violation of each row of `X`.

        If the rows outnumber what remains, those that fit are evaluated and the run ends.
        """
        remaining = self._require_budget()
        asked = self._problem.validate(X)
        if not len(asked):
            return np.empty((0, self.objectives) if self.objectives > 1 else 0), np.empty(0)
        parts = []
        while True:
            # Against the clock, a batch at most doubles the run, so that its pace is known.
            fit = remaining if self._clock.limit is None else min(remaining, self._evaluations + 1)
            parts.append(self._evaluate(asked[:fit]))
            if not len(asked := asked[fit:]):
                break
            remaining = self._require_budget()
        if len(parts) == 1:
            return parts[0]
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

    def sample(self, rng: np.random.Generator, n: int) -> Ints:
        """`n` designs: any to start from that it has not given yet, then uniform draws."""
        designs = rng.integers(self.lower, self.upper, (n, len(self.lower)), endpoint=True)
        known = self.start[self._starts_sampled :][:n]
        designs[: len(known)] = known
        self._starts_sampled += len(known)
        return designs

    def keys(self, designs: Ints) -> list[int]:
        """A number that identifies each design, for optimizers that remember what they tried."""
        return (designs @ self._key_weights).tolist()

    def log_generation(self, costs: Floats) -> None:
        """Keep a population's best and mean cost, for convergence figures."""
        mean = float(costs.sum()) / len(costs)
        self._generations.append(Generation(self._evaluations, float(costs.min()), mean))

    def structure(self) -> Any:
        """The problem's `BlockStructure`. Only for optimizers that declare `proves`."""
        self._require_proving()
        return self._problem.structure()

    def submit(self, selection: Selection) -> float:
        """Spend one evaluation on having the problem cost a selection from its structure."""
        self._require_budget()
        x, cost, solution = self.structure().realise(selection)
        before = self._best
        violation = caps_of(self.structure()).violation(selection.outlay, selection.peak)
        self._record(self._problem.validate(x), np.array([cost]), np.array([violation]))
        if self._best < before:
            self._decode = partial(copy, solution)
        return cost

    def certify(self, lower_bound: float | None = None) -> None:
        """State that no design costs less than `lower_bound`; by default, the best one seen."""
        self._require_proving()
        if lower_bound is None and self._evaluations - len(self.start) < self._size:
            raise RuntimeError("A proof without a bound has to evaluate every design.")
        self._bound = self._best[1] if lower_bound is None else lower_bound

    def result(self, seed: int) -> Result:
        """What the run has found, labelled with its seed."""
        seconds = self._clock.seconds
        if self._x is None:
            raise InputError("The optimizer ended without evaluating a design.")
        violation, cost = self._best
        bound = cost if self._space_used_up() else self._bound
        hopeless = violation > 0 and bound == math.inf and not self._problem.proof_doubt()
        if violation > 0:
            bound = None
        if bound is not None and (doubt := self._problem.proof_doubt()):
            _log.warning("No proof is claimed for %s: %s.", self._problem, doubt)
            bound = None
        if bound is not None and bound > cost and not reaches(bound, cost + slack(cost)):
            raise RuntimeError(f"The lower bound {bound} is above a design's cost, {cost}.")
        proven = bound is not None and reaches(cost, bound)
        distinct = min(self._evaluations, self._size) if self._may_prove else None
        return Result(
            x=self._x,
            cost=cost,
            violation=violation,
            evaluations=self._evaluations,
            distinct=distinct if self._seen is None else len(self._seen),
            trace=tuple(self._trace),
            generations=tuple(self._generations),
            proven_optimal=proven,
            lower_bound=cost if proven else bound,
            proven_infeasible=hopeless,
            front=self._archive.points(),
            seed=seed,
            seconds=seconds,
            trace_seconds=tuple(self._trace_seconds),
            repeatable=self._clock.limit is None,
            decoder=self._decode or partial(self._problem.decode, self._x.copy()),
        )

    def _evaluate(self, designs: Ints) -> tuple[Floats, Floats]:
        costs, violations = scores_of(self._problem, designs)
        if self.objectives > 1:
            self._archive.add(designs[violations == 0], costs[violations == 0])
        self._record(designs, costs.sum(axis=1) if self.objectives > 1 else costs, violations)
        return costs, violations

    def _record(self, designs: Ints, costs: Floats, violations: Floats) -> None:
        feasible_costs = costs
        if self.constrained:
            feasible_costs = np.where(violations > 0, np.inf, costs)
            leader = np.lexsort((costs, violations))[0]
        else:
            leader = costs.argmin()
        score = (float(violations[leader]), float(costs[leader]))
        if score < self._best or self._x is None:
            self._extend_trace(feasible_costs)
            self._best = score
            self._x = designs[leader].copy()
            self._decode = None
            if self._target is not None:
                self._at_target = not score[0] and reaches(score[1], self._target)
        self._evaluations += len(designs)
        if self._evaluations > _MOST_REMEMBERED:
            self._seen = None
        elif self._seen is not None:
            self._seen.update(self.keys(designs))
        if self._progress:
            timed = self._budget == UNLIMITED
            self._progress(
                self._evaluations, self._evaluations + self.remaining if timed else self._budget
            )

    def _extend_trace(self, costs: Floats) -> None:
        so_far = self._trace[-1].cost if self._trace else np.inf
        running = np.minimum.accumulate(np.concatenate(([so_far], costs)))
        for row in np.flatnonzero(running[1:] < running[:-1]).tolist():
            self._trace.append(Improvement(self._evaluations + row + 1, float(costs[row])))
            self._trace_seconds.append(self._clock.seconds)

    def _space_used_up(self) -> bool:
        return self._seen is not None and len(self._seen) == self._size

    def _require_budget(self) -> int:
        if not (remaining := self.remaining):
            raise RunEnded
        return remaining

    def _require_proving(self) -> None:
        if not self._may_prove:
            raise InputError("Only an optimizer with `proves = True` may use structure or bounds.")


def _key_weights(problem: Problem) -> Ints:
    """Place values that number the designs; in a space beyond 64 bits, a hash of that size."""
    if problem.size < 2**63:
        return np.cumprod(np.concatenate(([1], (problem.upper - problem.lower + 1)[:-1])))
    return np.random.default_rng(0).integers(2**62, size=len(problem.lower)) * 2 + 1
