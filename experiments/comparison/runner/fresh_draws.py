"""Judging a noisy run by new evaluations of its answer, since its own best was partly luck."""

from dataclasses import replace

import numpy as np

from ....framework import Problem, Result
from ....framework.evaluation import scores_of
from ....framework.noise import any_differ, stable_scores
from ....framework.recording.archive import FrontPoint, undominated
from ....framework.result import Improvement
from ....framework.support.arrays import Designs, Floats

FRESH_DRAWS = 30
"""Evaluations of each final design of a noisy run, unless the study says otherwise."""

_MOST_PROBES = 5
_EVALUATIONS_A_PROBE = 200  # so that a problem without noise pays half a percent at most


def shows_noise(problem: Problem, result: Result) -> bool:
    """Whether the run's best design gets another score when it is evaluated again."""
    best = result.front[0] if result.front else FrontPoint(result.x, (result.cost,))
    seen = np.array(result.violation or best.costs)
    probes = int(np.clip(result.evaluations // _EVALUATIONS_A_PROBE, 1, _MOST_PROBES))
    again = stable_scores(*scores_of(problem, np.tile(best.x, (probes, 1))))
    # Near an optimum of zero, rounding is a share of the terms and not of their sum.
    usual_size = np.maximum(np.abs(again), result.cost_scale)
    return any_differ(np.broadcast_to(seen, again.shape), again, usual_size)


def judged(problem: Problem, result: Result, draws: int) -> Result:
    """The result with the scores that its design, or each point of its front, gets afresh."""
    designs = np.array([point.x for point in result.front] or [result.x])
    costs, violations = _usual_scores(problem, designs, draws)
    totals = costs.sum(axis=1)
    best = np.lexsort((totals, violations))[0]
    cost, violation = float(totals[best]), float(violations[best])

    # The trace keeps what the run saw, but no luck below the judged cost.
    steps = [index for index, step in enumerate(result.trace[:-1]) if step.cost > cost]
    trace = [result.trace[index] for index in steps]
    seconds = [result.trace_seconds[index] for index in steps]
    trace.append(Improvement(result.trace[-1].evaluation if result.trace else 1, cost))
    seconds.append(result.trace_seconds[-1] if result.trace else result.seconds)

    front = []
    if problem.objective_names:
        feasible = np.flatnonzero(violations == 0)
        kept = feasible[undominated(costs[feasible])]
        front = [FrontPoint(designs[row], tuple(costs[row].tolist())) for row in kept]
    return replace(
        result,
        x=designs[best],
        cost=cost,
        violation=violation,
        trace=() if violation else tuple(trace),
        trace_seconds=() if violation else tuple(seconds),
        front=tuple(sorted(front, key=lambda point: point.costs)),
        earlier_fronts=(),
        proven_optimal=False,
        noisy=True,
    )


def _usual_scores(problem: Problem, designs: Designs, draws: int) -> tuple[Floats, Floats]:
    """Each design's mean costs, a column for each objective, and its median violation."""
    # A call for each draw, since a simulation may share its random numbers within a call.
    costs, violations = zip(*(scores_of(problem, designs) for _ in range(draws)), strict=True)
    return np.mean(costs, axis=0).reshape(len(designs), -1), np.median(violations, axis=0)
