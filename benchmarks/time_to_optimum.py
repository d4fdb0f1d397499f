"""Time to the base MFV optimum.

Each run stops when it first evaluates the optimum, or after 25,000 evaluations or 10 seconds.
Expected seconds are the time of all runs, divided by the number that succeeded. If none did, they
are only known to be more than that time. scipy's `differential_evolution` has integrality, once
with its defaults and once batched: given whole populations to evaluate, and `tol=0` so that it does
not stop early. minionpy's optimizers have their defaults, and their points are rounded.
`exact` is timed to the end of its proof.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from statistics import median

import numpy as np
from timing import Rows, median_seconds

from mixbus.framework import Problem, solve
from mixbus.problems import MFV, load_scenario

BUDGET, CAP_SECONDS, ROUNDS = 25_000, 10, 50


class Stop(BaseException):
    """Passes through the libraries' own handlers."""


class Watched(Problem):
    """Stops a run at the optimum or at a cap."""

    def __init__(self, problem: Problem, optimum: float) -> None:
        super().__init__(problem.lower, problem.upper)
        self.problem, self.groups, self.optimum = problem, problem.groups, optimum
        self.started, self.spent, self.succeeded = time.perf_counter(), 0, False

    def evaluate(self, X: np.ndarray) -> np.ndarray:
        costs = self.problem.evaluate(X)
        self.succeeded = costs.min() <= self.optimum
        self.spent += costs.argmin() + 1 if self.succeeded else len(costs)
        if (
            self.succeeded
            or self.spent >= BUDGET
            or time.perf_counter() - self.started > CAP_SECONDS
        ):
            raise Stop
        return costs


def ours(name: str, problem: Problem, seed: int) -> None:
    solve(problem, name, BUDGET, seed)


def scipy_de(problem: Problem, seed: int) -> None:
    from scipy.optimize import differential_evolution

    differential_evolution(
        lambda columns: problem.evaluate(columns.T),
        list(zip(problem.lower, problem.upper, strict=True)),
        integrality=[True] * len(problem.lower),
        vectorized=True,
        updating="deferred",
        tol=0,  # the default stops at a spread of 1%, far from the optimum
        rng=seed,
    )


def scipy_de_as_it_comes(problem: Problem, seed: int) -> None:
    from scipy.optimize import differential_evolution

    bounds = list(zip(problem.lower, problem.upper, strict=True))
    integrality = [True] * len(bounds)
    differential_evolution(
        lambda x: problem.evaluate([x])[0], bounds, integrality=integrality, rng=seed
    )


def minion(algorithm: str, problem: Problem, seed: int) -> None:
    from minionpy import Minimizer

    def costs(points: list[list[float]]) -> list[float]:
        return problem.evaluate(np.clip(np.rint(points), problem.lower, problem.upper)).tolist()

    bounds = list(zip(problem.lower - 0.5, problem.upper + 0.5, strict=True))
    with suppress(RuntimeError):  # what it makes of Stop
        Minimizer(costs, bounds, algo=algorithm, maxevals=BUDGET, seed=seed).optimize()


def optuna_default(problem: Problem, seed: int) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    bounds = list(zip(problem.names, problem.lower.tolist(), problem.upper.tolist(), strict=True))
    while True:
        trial = study.ask()
        study.tell(trial, problem.evaluate([[trial.suggest_int(*bound) for bound in bounds]])[0])


def attempt(
    method: Callable[[Problem, int], None], watched: Watched, seed: int
) -> tuple[float, float]:
    """The seconds taken, and the evaluations to success (infinite without one)."""
    with suppress(Stop):
        method(watched, seed)
    return time.perf_counter() - watched.started, watched.spent if watched.succeeded else np.inf


def attempts_in_turn(
    methods: dict[str, tuple[Callable[[Problem, int], None], int]], problem: Problem, optimum: float
) -> dict[str, list[tuple[float, float]]]:
    """Each method's runs, spread over the rounds, so that a slow spell falls on all alike."""
    for method, _ in methods.values():
        attempt(method, Watched(problem, np.inf), 0)  # imports
    found = {name: [] for name in methods}
    for first_seed in range(1, ROUNDS + 1):
        for name, (method, runs) in methods.items():
            seeds = range(first_seed, runs + 1, ROUNDS)
            found[name] += [attempt(method, Watched(problem, optimum), seed) for seed in seeds]
    return found


def measure() -> Rows:
    problem = MFV(load_scenario("base"))
    optimum = solve(problem, "exact").cost
    solve(problem, "random", 300_000)
    counts = {
        "shade": 1000,
        "ils": 300,
        "iga": 200,
        "annealing": 50,
        "cma-es": 20,
        "deap-ga": 30,
        "pymoo-ga": 10,
        "pymoo-de": 10,
        "jso": 200,
        "lshade": 200,
        "random": 30,
    }
    methods = {f"`{name}`": (partial(ours, name), runs) for name, runs in counts.items()}
    outside = {
        "scipy's DE, defaults": (scipy_de_as_it_comes, 50),
        "scipy's DE, batched": (scipy_de, 200),
        "minionpy's ARRDE": (partial(minion, "ARRDE"), 500),
        "minionpy's jSO": (partial(minion, "jSO"), 500),
        "Optuna's TPE": (optuna_default, 3),
    }
    rows = {"`exact`": (median_seconds(lambda: solve(problem, "exact")), "", "proof", "")}
    for name, attempts in attempts_in_turn(methods | outside, problem, optimum).items():
        times, evaluations = zip(*attempts, strict=True)
        successes, typical = int(np.isfinite(evaluations).sum()), median(evaluations)
        shown = f"{typical:,.0f}" if np.isfinite(typical) else "–"
        rows[name] = (
            sum(times) / max(successes, 1),
            "" if successes else "over ",
            f"{len(attempts):,}",
            shown,
        )
    rival = min(rows[name][0] for name in outside)
    yield (
        "Optimizer",
        "Runs",
        "Median evaluations",
        "Expected seconds",
        "Times as fast as the best outside optimizer",
    )
    for name, (expected, over, runs, typical) in rows.items():
        yield (
            name,
            runs,
            typical,
            f"{over}{expected:.3f}",
            "" if over else f"{rival / expected:.1f}",
        )
