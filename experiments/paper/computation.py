"""Everything that the reproduction computes, each part once and only when it is asked for."""

import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...framework import Result, solve
from ...framework.support.arrays import Floats
from ...problems import MFV, OPERATIONS, Operation, Scenario, load_scenario
from ...problems.operations.built_in import PAPER_OPERATIONS
from ..comparison.reliability.runs import Reliability, reliability
from ..comparison.suite import proven_optimum
from ..comparison.workers.local import worker_count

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
    """(repeats, 10): the ten lowest costs of a million, resampled from ten million designs."""
    pool: Floats
    """The lowest costs among the ten million, ascending."""

    @property
    def ten_best(self) -> Floats:
        return np.sort(np.partition(self.costs, 10)[:10])


class Computation:
    """The optima and runs that the exhibits share. `overrides` apply to every scenario."""

    def __init__(self, seed: int, jobs: int | None, overrides: Mapping[str, Any]) -> None:
        self._seed, self._jobs = seed, jobs
        self.scenarios = {name: load_scenario(name, overrides) for name in (*SENSITIVITY, "small")}
        self._known: dict[tuple[str, ...], Any] = {}
        self._ahead: dict[tuple[str, str, str], Future[Reliability]] = {}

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
        return self._runs(operation, "base", optimizer, RUNS)

    @property
    def many_runs(self) -> Reliability:
        return self._runs("MFV", "base", "iga", MANY_RUNS)

    @contextmanager
    def running_ahead(self) -> Iterator[None]:
        """Keep the workers busy with the GA's runs while this process does the rest."""
        if worker_count(self._jobs) == 1:
            yield
            return
        has_ended = threading.Event()

        def go_on(done: int, total: int) -> None:
            if has_ended.is_set():
                raise CancelledError

        thread = ThreadPoolExecutor(1)
        others = [(name, "base", RUNS) for name in PAPER_OPERATIONS if name != "MFV"]
        for operation, scenario, runs in (
            ("MFV", "base", MANY_RUNS),
            *others,
            ("MFV", "small", RUNS),
        ):
            self._ahead[operation, scenario, "iga"] = thread.submit(
                reliability,
                self.problem(operation, scenario),
                runs=runs,
                seed=self._seed,
                jobs=self._jobs,
                progress=go_on,
            )
        try:
            yield
        finally:
            has_ended.set()
            thread.shutdown(cancel_futures=True)

    @cached_property
    def regions_alone(self) -> dict[str, Result]:
        """The MFV optimum of each region, with fleets of its own.

        One region has few designs but a weak Lagrangian bound, so enumeration is the quicker proof.
        """
        data = self.scenarios["base"].to_dict()
        return {
            region["name"]: solve(MFV(Scenario(data | {"regions": [region]})), "exhaustive")
            for region in data["regions"]
        }

    @cached_property
    def enumerated(self) -> Result:
        return solve(self.problem("MFV", "small"), "exhaustive")

    @property
    def small_runs(self) -> Reliability:
        return self._runs("MFV", "small", "iga", RUNS)

    @cached_property
    def random_designs(self) -> RandomDesigns:
        problem, rng = self.problem("MFV"), np.random.default_rng(self._seed)
        shape = (MILLION, len(problem.lower))
        millions = [
            np.concatenate(list(map(problem.evaluate, np.split(designs, 250))))  # to fit the cache
            for _ in range(MILLIONS_POOLED)
            for designs in [rng.integers(problem.lower, problem.upper, shape, np.int16, True)]
        ]
        tail = np.sort(np.partition(np.concatenate(millions), 1000)[:1000])
        # A million drawn from the pool takes each design with a chance of one in ten.
        places = rng.geometric(1 / MILLIONS_POOLED, (5000, 10)).cumsum(axis=1) - 1
        return RandomDesigns(millions[0], tail[places], tail)

    def _runs(self, operation: str, scenario: str, optimizer: str, runs: int) -> Reliability:
        def compute() -> Reliability:
            if ahead := self._ahead.get((operation, scenario, optimizer)):
                return ahead.result()
            problem = self.problem(operation, scenario)
            return reliability(problem, optimizer, runs=runs, seed=self._seed, jobs=self._jobs)

        return self._once(("runs", operation, scenario, optimizer), compute)

    def _once(self, key: tuple[str, ...], compute: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]
