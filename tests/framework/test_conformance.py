"""The checks have to catch optimizers and problems that are wrong on purpose."""

import random

import numpy as np
import pytest

from mixbus.framework import (
    FunctionProblem,
    InputError,
    Optimizer,
    Problem,
    check_optimizer,
    check_problem,
    solve,
)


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


class Sound(Problem):
    optimum = 1

    def __init__(self):
        super().__init__([0, 0], [9, 9])

    def evaluate(self, X):
        return X.sum(axis=1) + 0.0

    def violation(self, X):
        return 1.0 - X[:, 0]


def drawn_afresh(self):
    Sound.__init__(self)
    self.weights = np.random.default_rng().random(2)


def test_a_sound_problem_passes_every_check():
    assert {(check.fault, check.skipped) for check in check_problem(Sound).checks} == {(None, None)}


@pytest.mark.parametrize(
    ("members", "fault"),
    [
        ({"evaluate": lambda self, X: X}, "one cost per design"),
        ({"evaluate": lambda self, X: X[:, 0] - X[:, 0].mean()}, "rest of its batch"),
        ({"violation": lambda self, X: np.subtract(X, 1, out=X)[:, 0]}, "violation writes to X"),
        (
            {"evaluate": lambda self, X, kept=np.empty(100): X.sum(axis=1, out=kept[: len(X)])},  # noqa: B008
            "overwrites its earlier answer",
        ),
        ({"__init__": drawn_afresh}, "hold different data"),
        ({"depends_on": lambda self: (x for x in "a")}, "cannot be seen"),
        ({"encode": lambda self, solution: self.upper}, "does not undo"),
        ({"groups": [[0, 1], [1]]}, "share none"),
        ({"violation": lambda self, X: X[:, 0] > 0}, "true would mean infeasible"),
        ({"group": [[0], [1]]}, "meant as groups"),
        ({"groups": [[2]]}, "from 0 to 1"),
        ({"optimum": 2}, "[1, 0] costs 1.0, less than 2.0"),
        ({"optimum": 0}, "least cost is 1.0, not 0.0"),
        ({"optimum": [1, 0]}, "Give its cost"),
    ],
)
def test_a_faulty_problem_is_caught(members, fault):
    assert any(fault in found for found in check_problem(type("Faulty", (Sound,), members)).faults)


def test_a_problem_that_needs_arguments_is_told_so():
    with pytest.raises(InputError, match="must need no arguments"):
        check_problem(FunctionProblem)


@pytest.mark.parametrize(("least", "is_sound"), [(-3e-17, True), (-1e-9, False)])
def test_noise_below_an_optimum_of_zero_is_no_fault(least, is_sound):
    problem = FunctionProblem(lambda X: X[:, 0] + least, [0], [9], optimum=0)
    assert (not check_problem(problem).faults) == is_sound


@pytest.mark.parametrize("name", ["violations", "constraints"])
def test_a_misnamed_violation_is_caught_unless_the_problem_calls_it(name, caplog):
    unconstrained = {"violation": Problem.violation, "optimum": None, name: Sound.violation}
    [fault] = check_problem(type("Slip", (Sound,), unconstrained)).faults
    assert f"Nothing uses {name}. If it is meant as violation" in fault
    solve(type("Slip", (Sound,), unconstrained)(), "random", 1)
    assert f"Slip: Nothing uses {name}" in caplog.text

    def penalised(self, X):
        return self.violations(X) if name == "violations" else self.constraints(X)

    assert not check_problem(type("Own", (Sound,), unconstrained | {"evaluate": penalised})).faults


def test_an_optimizer_that_never_looks_at_violations_passes_with_a_remark():
    blind = check_optimizer(looping(lambda o, rng: o.sample(rng, 9)))
    assert not blind.faults and "they do not guide it" in repr(blind)
    assert "guide" not in repr(check_optimizer("iga"))
