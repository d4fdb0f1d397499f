"""The mating and survival of pymoo's GA, on whole arrays. A seed gives the same run as in pymoo.

pymoo wraps each child in an object and unwraps it at every step, and it mates about five times a
generation to replace duplicates. That took longer than the operators themselves.
"""

import math
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import FitnessSurvival
from pymoo.core.mating import Mating
from pymoo.core.population import Population
from pymoo.core.variable import get
from pymoo.operators.selection.tournament import TournamentSelection
from scipy.spatial.distance import cdist

from ...framework.support.arrays import Designs, Floats, Ints

_SAME_WITHIN = 1e-16  # the distance at which pymoo takes two designs for duplicates


class ArrayMating(Mating):
    """Binary tournaments, then a crossover of two parents into two children, then mutation."""

    def __init__(self, crossover: Any, mutation: Any) -> None:
        super().__init__(TournamentSelection(_winners), crossover, mutation)

    def do(self, problem: Any, pop: Any, n_offsprings: int, *args: Any, **kwargs: Any) -> Any:
        """So many children that are unlike each other and the population, if it finds them."""
        rng = kwargs["random_state"]
        known = members = np.array([member.X for member in pop])
        scores = _scores(pop)
        children = []
        for _ in range(self.n_max_iterations):
            if not (wanted := n_offsprings - sum(map(len, children))):
                break
            pairs = self.selection._do(problem, scores, math.ceil(wanted / 2), 2, rng)
            crossed = self._crossed(problem, members[pairs.T], rng)
            children.append(_unlike(known, self._mutated(problem, crossed, rng))[:wanted])
            known = np.concatenate((known, children[-1]))
        return Population.new("X", np.concatenate(children))

    def _crossed(self, problem: Any, parents: Designs, rng: np.random.Generator) -> Designs:
        """A row for each child, from `parents`, which is (2, pairs, variables)."""
        crossover, pairs = self.crossover, parents.shape[1]
        parents = parents.astype(crossover.vtype or parents.dtype)
        children = parents.copy()
        if (is_crossed := rng.random(pairs) < crossover.prob.get()).any():
            children[:, is_crossed] = crossover._do(problem, parents, random_state=rng)[
                :, is_crossed
            ]
        return _repaired(crossover, problem, children.reshape(2 * pairs, -1))

    def _mutated(self, problem: Any, children: Designs, rng: np.random.Generator) -> Designs:
        mutants = self.mutation._do(problem, children.copy(), random_state=rng)
        chance: Any = get(self.mutation.prob)
        is_mutated = rng.random(len(children)) <= chance
        mixed = np.where(is_mutated[:, np.newaxis], mutants, children)
        return _repaired(self.mutation, problem, mixed)


class ArraySurvival(FitnessSurvival):
    """The least infeasible survive, and of those the cheapest."""

    def _do(self, problem: Any, pop: Any, n_survive: Any = None, **kwargs: Any) -> Any:
        violations, costs = _scores(pop).T
        return pop[np.lexsort((costs, violations))[:n_survive]]


def _scores(pop: Any) -> Floats:
    """A row for each member, with its violation and its cost."""
    return np.array([(member.CV[0], member.F[0]) for member in pop])


def _winners(scores: Floats, rivals: Ints, random_state: Any = None) -> Ints:
    """Of each pair, the less infeasible, or else the cheaper; on a tie, either."""
    violations, costs = scores[rivals, 0], scores[rivals, 1]
    compared = np.where((violations > 0).any(axis=1, keepdims=True), violations, costs)
    side = (compared[:, 1] < compared[:, 0]).astype(int)
    is_tie = compared[:, 0] == compared[:, 1]
    side[is_tie] = random_state.integers(2, size=np.count_nonzero(is_tie))
    return rivals[np.arange(len(rivals)), side]


def _repaired(operator: Any, problem: Any, designs: Designs) -> Designs:
    return operator.repair._do(problem, designs) if operator.repair else designs


def _unlike(known: Designs, children: Designs) -> Designs:
    """The children that repeat neither a known design nor an earlier child."""
    repeats_a_child = np.tril(cdist(children, children) <= _SAME_WITHIN, -1).any(axis=1)
    is_known = (cdist(children, known) <= _SAME_WITHIN).any(axis=1)
    return children[~(repeats_a_child | is_known)]
