"""Everything that the reproduction computes, each part once and only when it is asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...framework import Result, solve
from ...framework.support.arrays import Floats
from ...problems import MFV, OPERATIONS, Operation, Scenario, load_scenario
from ..repeated.runs import Reliability, reliability
from ..suite import proven_optimum

RUNS = 20
MANY_RUNS = 200
MILLION = 1_000_000
SENSITIVITY = ("base", "demand-x10", "haul-plus-5", "wait-16.8")
MILLIONS_POOLED = 10


@dataclass(frozen=True)
class RandomDesigns:
    """One million uniform designs, and how the best of a million varies from draw to draw."""

    costs: Floats
    ten_best_again: Floats
    """(repeats, 10): the lowest costs of millions resampled from ten real ones."""
    pool: Floats
    """The lowest costs of those ten, ascending."""

    @property
    def ten_best(self) -> Floats:
        return np.sort(np.partition(self.costs, 10)[:10])


class Computation:
    """`overrides` apply to every scenario, which shows how the results depend on them."""

    def __init__(self, seed: int, jobs: int | None, overrides: Mapping[str, Any]) -> None:
        self._seed, self._jobs = seed, jobs
        self.scenarios = {name: load_scenario(name, overrides) for name in (*SENSITIVITY, "small")}
        self._known: dict[tuple[str, ...], Any] = {}

    def problem(self, operation: str, scenario: str = "base", dispatch: str = "paper") -> Operation:
        return OPERATIONS[operation](self.scenarios[scenario], dispatch)

    def optimum(self, operation: str, scenario: str = "base", dispatch: str = "paper") -> Result:
        key = ("optimum", operation, scenario, dispatch)
        return self._once(key, lambda: proven_optimum(self.problem(operation, scenario, dispatch)))

    def optimum_without_full_buses(self, operation: str) -> Result:
        """The base optimum if a conventional bus that is exactly full counted as overloaded."""

        def compute() -> Result:
            base = self.scenarios["base"]
            factor = base.service("conventional").load_factor * (1 - 1e-7)
            strict = base.override({"conventional.load_factor": factor})
            return proven_optimum(OPERATIONS[operation](strict))

        return self._once(("strict", operation), compute)

    def runs(self, operation: str, optimizer: str = "iga") -> Reliability:
        """The 20-run study on the base case."""
        if (operation, optimizer) == ("MFV", "iga"):
            return replace(self.many_runs, results=self.many_runs.results[:RUNS])
        return self._once(
            ("runs", operation, optimizer), lambda: self._runs(operation, optimizer, RUNS)
        )

    @cached_property
    def many_runs(self) -> Reliability:
        return self._runs("MFV", "iga", MANY_RUNS)

    @cached_property
    def regions_alone(self) -> dict[str, Result]:
        """The MFV optimum of each region, with fleets of its own."""
        data = self.scenarios["base"].to_dict()
        return {
            region["name"]: proven_optimum(MFV(Scenario(data | {"regions": [region]})))
            for region in data["regions"]
        }

    @cached_property
    def enumerated(self) -> Result:
        return solve(self.problem("MFV", "small"), "exhaustive")

    @cached_property
    def small_runs(self) -> Reliability:
        return reliability(
            self.problem("MFV", "small"), runs=RUNS, seed=self._seed, jobs=self._jobs
        )

    @cached_property
    def random_designs(self) -> RandomDesigns:
        problem, rng = self.problem("MFV"), np.random.default_rng(self._seed)
        shape = (MILLION, len(problem.lower))
        millions = [
            problem.evaluate(rng.integers(problem.lower, problem.upper, shape, np.int16, True))
            for _ in range(MILLIONS_POOLED)
        ]
        tail = np.sort(np.partition(np.concatenate(millions), 1000)[:1000])
        # A million drawn from the pool takes each design with a chance of one in ten.
        places = rng.geometric(1 / MILLIONS_POOLED, (5000, 10)).cumsum(axis=1) - 1
        return RandomDesigns(millions[0], tail[places], tail)

    def _runs(self, operation: str, optimizer: str, runs: int) -> Reliability:
        return reliability(
            self.problem(operation), optimizer, runs=runs, seed=self._seed, jobs=self._jobs
        )

    def _once(self, key: tuple[str, ...], compute: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]
