"""The libraries' optimizers do what their options and the manual say."""

from itertools import count
from unittest.mock import patch

import numpy as np
import pytest

from mixbus.algorithms.cma_es import CMAES
from mixbus.algorithms.restarts import Stall
from mixbus.framework import FunctionProblem, Integer, Real, solve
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


def restarts(optimizer, kind):
    """How often a search that never improves begins again, judging by its new `Stall`s."""
    made = []
    noise = np.random.default_rng(0)
    problem = FunctionProblem(
        lambda X: len(made) + next(calls) + noise.random(len(X)), variables=[kind(0, 10**6)] * 3
    )
    calls, start = count(), Stall.__init__
    with patch.object(Stall, "__init__", lambda *given: made.append(start(*given))):
        solve(problem, optimizer, 1200, seed=1)
    return len(made) - 1, next(calls)


@pytest.mark.parametrize("name", ["shade", "cma-es", "scipy-de", "pymoo-de", "pymoo-ga", "deap-ga"])
def test_every_population_starts_afresh_after_its_patience(name):
    begun, generations = restarts(f"{name}[patience=2]", Integer)
    assert generations / 4 - 1 <= begun <= generations / 3


def test_by_default_cma_es_is_impatient_only_without_reals():
    optimizer = "cma-es[population_factor=0.3]"
    begun, generations = restarts(optimizer, Integer)
    assert begun == generations // 51
    assert restarts(optimizer, Real)[0] < begun / 2


def test_cma_es_grows_only_when_it_has_converged():
    sizes = {len(X) for X in batches("cma-es[patience=1]", [10**6] * 4, 280)[:-1]}
    assert len(sizes) == 1 < len({len(X) for X in batches("cma-es", [10**6] * 4, 2000)[:-1]})


def test_scipy_builds_no_more_members_than_the_budget_can_evaluate():
    stopped = patch("scipy.optimize.differential_evolution", side_effect=ZeroDivisionError)
    with stopped as call, pytest.raises(ZeroDivisionError):
        batches("scipy-de", [9] * 2000, 100)
    assert call.call_args_list[0].kwargs["init"].shape == (100, 2000)


@pytest.mark.parametrize("step", [0.1, 0.9])
def test_cma_es_begins_with_the_step_that_it_was_given(step):
    strategy = CMAES(step=step)._strategy(np.array([500, 500]), Space.of([Integer(0, 999)] * 2), 1)
    assert strategy.stds == pytest.approx(1000 * step, rel=0.01)
