"""The libraries' optimizers do what their options and the manual say."""

import numpy as np
import pytest

from mixbus.algorithms.cma_es import CMAES
from mixbus.framework import FunctionProblem, Integer, solve
from mixbus.framework.space import Space


def batches(optimizer, upper, budget, lower=0, start=None, several=False):
    """What it asks of a problem whose costs are all equal."""
    asked = []

    def flat(X):
        asked.append(X)
        return np.ones((len(X), 2) if several else len(X))

    names = ("a", "b") if several else ()
    problem = FunctionProblem(flat, [lower] * len(upper), upper, objective_names=names)
    solve(problem, optimizer, budget, seed=1, start=start)
    return asked


@pytest.mark.parametrize("lower", [0, 3])
@pytest.mark.parametrize("name", ["pymoo-ga", "pymoo-nsga2", "deap-nsga2"])
def test_a_mutation_flips_about_one_bit(name, lower):
    optimizer = f"{name}[population=400,crossover_rate=0]"
    parents, children = batches(optimizer, [lower + 1] * 60, 800, lower, several="nsga" in name)[:2]
    flips = (children[:, np.newaxis] != parents).sum(axis=2).min(axis=1)
    # pymoo replaces the unchanged children, which are 1/e of all.
    expected = 1 if "deap" in name else 1 / (1 - 1 / np.e)
    assert len(children) > 380 and flips.mean() == pytest.approx(expected, rel=0.12)


@pytest.mark.parametrize(("option", "share"), [("", 0.1), (",mutation_rate=0", 0)])
def test_the_mutation_of_differential_evolution_can_be_turned_off(option, share):
    optimizer = f"pymoo-de[population=1000,crossover_rate=0{option}]"
    parents, trials = batches(optimizer, [10**6] * 30, 2000)[:2]
    # Crossover changes exactly one variable, so any other change is a mutation.
    assert np.mean((parents != trials).sum(axis=1) > 1) == pytest.approx(share, abs=0.3 * share)


@pytest.mark.parametrize("step", [0.1, 0.9])
def test_cma_es_begins_with_the_step_that_it_was_given(step):
    strategy = CMAES(step=step)._strategy(np.array([500, 500]), Space.of([Integer(0, 999)] * 2), 1)
    assert strategy.stds == pytest.approx(1000 * step, rel=0.01)
