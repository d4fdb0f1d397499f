"""An optimizer's only view of a problem, which holds it to the rules of the run."""

from collections.abc import Callable
from copy import copy, deepcopy
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .control import UNLIMITED, RunControl
from .evaluation import counted_evaluations, scores_of
from .exact.structure import Selection, caps_of
from .noise import recheck
from .problem import Problem, declared_tolerance, objective_count, space_of
from .recording.archive import Archive
from .recording.best import BestSoFar
from .recording.clock import Clock
from .recording.history import History, Repeats
from .recording.verdict import verdict
from .result import Generation, Result
from .support.arrays import Designs, Floats, frozen
from .support.errors import InputError
from .support.ranking import merit

Progress = Callable[[int, int], None]
"""Called with the work done and the total."""

NEARLY_ALL = 0.9
"""The share of a run that an optimizer must spend not to have stopped early."""

_CONVINCING_REPEATS = 8  # a run that repeated so many designs needs no recheck for noise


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
        space: The kinds of its variables, and what follows from them.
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
        self.space = space_of(problem)
        self.lower, self.upper = self.space.lower, self.space.upper
        self.groups = deepcopy(problem.groups)
        self.constrained = problem.constrained
        self.objectives = objective_count(problem)
        self.start: Designs = np.array(control.start, self.lower.dtype).reshape(-1, len(self.lower))
        self._starts_sampled = 0
        self._problem, self._may_prove, self._progress = problem, may_prove, progress
        self._size = problem.size
        self._budget = control.budget or int(min(self._size + len(self.start), UNLIMITED))
        self._target, self._is_done = control.target, False
        self._is_target_strict = declared_tolerance(problem) > 0
        self._evaluations = 0
        self._bound: float | None = None
        self._has_submitted = False
        self._submitted_solution: Callable[[], Any] | None = None
        self._generations: list[Generation] = []
        self._archive = Archive()
        self._history = None if may_prove else History(problem, self._budget)
        self._clock = Clock(control.time_limit)
        self._best = BestSoFar(self.constrained, self._clock)
        self.last_raised: BaseException | None = None
        """What the latest call raised, which a compiled optimizer may have turned into its own."""

    @property
    def evaluations(self) -> int:
        """Evaluations spent so far."""
        return self._evaluations

    @property
    def remaining(self) -> int:
        """Evaluations left; none once the run has ended. Under a time limit, an estimate."""
        if self._is_done:
            return 0
        left = self._budget - self._evaluations
        return min(left, self._clock.remaining(self._evaluations)) if self._clock.limit else left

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
        self.last_raised = None
        try:
            return self._scores_within_budget(X)
        except BaseException as error:
            self.last_raised = error
            raise

    def _scores_within_budget(self, X: ArrayLike) -> tuple[Floats, Floats]:
        remaining = self._require_budget()
        asked = self._problem.validate(X)
        if not len(asked):
            return np.empty((0, self.objectives) if self.objectives > 1 else 0), np.empty(0)
        if self._clock.limit is None and len(asked) <= remaining:
            return self._evaluate(asked)
        parts = []
        while True:
            fit = min(remaining, self._clock.batch_size()) if self._clock.limit else remaining
            began, batch, asked = self._clock.seconds, asked[:fit], asked[fit:]
            parts.append(self._evaluate(batch))
            self._clock.note_call(len(batch), began)
            if not len(asked):
                costs, violations = zip(*parts, strict=True)
                return np.concatenate(costs), np.concatenate(violations)
            remaining = self._require_budget()

    def sample(self, rng: np.random.Generator, n: int) -> Designs:
        """`n` designs: any to start from that it has not given yet, then uniform draws."""
        designs = self.space.sample(rng, n)
        known = self.start[self._starts_sampled :][:n]
        designs[: len(known)] = known
        self._starts_sampled += len(known)
        return designs

    def keys(self, designs: Designs) -> list[int]:
        """A number that identifies each design, for optimizers that remember what they tried."""
        return self.space.keys(designs).tolist()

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
        violation = caps_of(self.structure()).violation(*selection.amounts)
        self._has_submitted = True
        if self._record(self._problem.validate(x), np.array([cost]), np.array([violation])):
            self._submitted_solution = partial(copy, solution)
        return cost

    def certify(self, lower_bound: float | None = None) -> None:
        """State that no design costs less than `lower_bound`; by default, the best one seen."""
        self._require_proving()
        if lower_bound is None and self._evaluations - len(self.start) < self._size:
            raise RuntimeError("A proof without a bound has to evaluate every design.")
        self._bound = self._best.cost if lower_bound is None else lower_bound

    def result(self, seed: int) -> Result:
        """What the run has found, labelled with its seed."""
        seconds, best, history = self._clock.seconds, self._best, self._history
        if best.x is None:
            raise InputError("The optimizer ended without evaluating a design.")
        stopped_early = not (self._may_prove or self._is_done) and self.spent < NEARLY_ALL
        repeats = history.repeats() if history else Repeats(int(min(self._evaluations, self._size)))
        bound = best.cost if history and history.covers_space else self._bound
        # A proof from the structure has its own checks. Any other takes each score on trust.
        trusts_scores = bound is not None and not self._has_submitted
        noisy = repeats.differ
        with counted_evaluations(self._problem) as rechecks:
            if trusts_scores and not noisy and repeats.compared < _CONVINCING_REPEATS:
                noisy = recheck(
                    self._problem, best.x, best.violation or best.cost, self._evaluations
                )
        return Result(
            x=best.x,
            cost=best.cost,
            violation=best.violation,
            evaluations=self._evaluations,
            distinct=repeats.distinct,
            trace=tuple(best.trace),
            generations=tuple(self._generations),
            **verdict(self._problem, best, None if noisy else bound)._asdict(),
            front=self._archive.points(),
            earlier_fronts=tuple(self._archive.earlier_fronts),
            seed=seed,
            seconds=seconds,
            trace_seconds=tuple(best.trace_seconds),
            timed=self._clock.limit is not None,
            noisy=noisy,
            rechecks=rechecks.total,
            cost_scale=best.cost_scale,
            writer=self.space.written,
            stopped_early=stopped_early,
            decoder=self._submitted_solution or partial(self._problem.decode, best.x.copy()),
        )

    def _evaluate(self, designs: Designs) -> tuple[Floats, Floats]:
        costs, violations = scores_of(self._problem, designs)
        if self.objectives > 1:
            self._archive.add(designs, costs, violations == 0, self._evaluations)
        self._record(designs, costs, violations)
        return costs, violations

    def _record(self, designs: Designs, costs: Floats, violations: Floats) -> bool:
        """Count a batch, and say whether it held a new best design."""
        totals = costs.sum(axis=1) if self.objectives > 1 else costs
        if is_better := self._best.update(designs, totals, violations, self._evaluations):
            self._submitted_solution = None
        self._evaluations += len(designs)
        if self._history:
            self._history.add(designs, costs, violations)
            self._is_done = self._history.covers_space
        if self._target is not None and self._best.reaches(self._target, self._is_target_strict):
            self._is_done = True
        if self._progress:
            timed = self._budget == UNLIMITED
            self._progress(
                self._evaluations, self._evaluations + self.remaining if timed else self._budget
            )
        return is_better

    def _require_budget(self) -> int:
        if not (remaining := self.remaining):
            raise RunEnded
        return remaining

    def _require_proving(self) -> None:
        if not self._may_prove:
            raise InputError("Only an optimizer with `proves = True` may use structure or bounds.")
