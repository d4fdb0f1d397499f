"""The checks have to catch optimizers that are wrong on purpose."""

import random

import numpy as np
import pytest

from mixbus.framework import Optimizer, check_optimizer


def looping(propose):
    class Faulty(Optimizer):
        def search(self, objective, rng):
            while objective.remaining:
                objective(propose(objective, rng))

    return Faulty()


class Lazy(Optimizer):
    def search(self, objective, rng):
        objective(objective.sample(rng, 5))


class Unstoppable(Optimizer):
    def search(self, objective, rng):
        while True:
            try:
                objective(objective.sample(rng, 5))
            except BaseException as error:
                if isinstance(error, Exception):
                    raise


@pytest.mark.parametrize(
    ("optimizer", "fault"),
    [
        (Lazy(), "It stopped after 5 of"),
        (Unstoppable(), "goes on after the run has ended"),
        (looping(lambda o, rng: o.sample(rng, 9) + 0.5), "must be a whole number"),
        (looping(lambda o, rng: o.sample(rng, 9) + 1), "clip them to the bounds"),
        (looping(lambda o, rng: o.sample(np.random.default_rng(), 9)), "Two runs with one seed"),
        (looping(lambda o, rng: o.sample(rng, 9 + 0 * random.randrange(9))), "changed the state"),
        (
            looping(lambda o, rng: rng.integers(o.lower, o.upper, (9, len(o.lower)))),
            "fixed variables",
        ),
        (looping(lambda o, rng: o.sample(rng, 9 + 0 * o.lower[1])), "one variable"),
        (looping(lambda o, rng: o.lower), "no feasible design"),
    ],
)
def test_a_faulty_optimizer_is_caught(optimizer, fault):
    assert any(fault in found for found in check_optimizer(optimizer).faults)
