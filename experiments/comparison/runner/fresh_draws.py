"""Judging a noisy run by new evaluations of its answer, since its own best was partly luck."""

from dataclasses import replace

import numpy as np

from ....framework import Problem, Result
from ....framework.evaluation import scores_of
from ....framework.noise import any_differ, stable_scores
from ....framework.recording.archive import FrontPoint, undominated
from ....framework.support.arrays import Designs, Floats
from .records import RunRecord
from .trace import Trace

FRESH_DRAWS = 30
"""Evaluations of each final design of a noisy run, unless the study says otherwise."""

_LEAST_PROBES, _MOST_PROBES = 2, 5
_EVALUATIONS_A_PROBE = 200  # so that a problem without noise pays about half a percent
_BATCH_ROUNDING = 1e-6  # A matrix product rounds otherwise in a batch, and a root magnifies that.


def shows_noise(problem: Problem, result: Result) -> bool:
    """Whether the run's best design gets another score when it is evaluated again."""
    best = result.front[0] if result.front else FrontPoint(result.x, (result.cost,))
    probes = np.clip(result.evaluations // _EVALUATIONS_A_PROBE, _LEAST_PROBES, _MOST_PROBES)
    again = np.array([stable_scores(*scores_of(problem, best.x[None]))[0] for _ in range(probes)])
    if any_differ(again[1:], again[:-1], again):
        return True
    seen, rounding = result.violation or best.costs, _BATCH_ROUNDING * result.cost_scale
    return not np.allclose(seen, again[0], rtol=_BATCH_ROUNDING, atol=rounding)


def judged(problem: Problem, record: RunRecord, draws: int) -> RunRecord:
    """A run's record with the scores that its design, or each point of its front, gets afresh."""
    written = [design for design, _ in record.front] or [record.design]
    costs, violations = _usual_scores(
        problem, np.array(list(map(problem.read_design, written))), draws
    )
    totals = costs.sum(axis=1)
    best = np.lexsort((totals, violations))[0]
    cost, violation = float(totals[best]), float(violations[best])

    front = []
    if problem.objective_names:
        feasible = np.flatnonzero(violations == 0)
        kept = feasible[undominated(costs[feasible])]
        front = [(written[row], costs[row].tolist()) for row in kept[costs[kept, 0].argsort()]]
    return replace(
        record,
        best_cost=cost,
        violation=violation,
        design=written[best],
        proven_optimal=False,
        trace=_ending_at(cost, record)[: 0 if violation else None],
        front=front,
        earlier_fronts=[],
        noisy=True,
        fresh_draws=draws,
    )


def _ending_at(cost: float, record: RunRecord) -> Trace:
    """The trace keeps what the run saw, but no luck below the judged cost."""
    seen = record.trace or Trace.of([(record.evaluations or 1, cost)], [record.seconds or 0])
    costs = np.append(seen.costs[:-1], cost)
    return replace(seen, costs=costs)[np.append(costs[:-1] > cost, True)]


def _usual_scores(problem: Problem, designs: Designs, draws: int) -> tuple[Floats, Floats]:
    """Each design's mean costs, a column for each objective, and its median violation."""
    # A call for each draw, since a simulation may share its random numbers within a call.
    costs, violations = zip(*(scores_of(problem, designs) for _ in range(draws)), strict=True)
    return np.mean(costs, axis=0).reshape(len(designs), -1), np.median(violations, axis=0)
