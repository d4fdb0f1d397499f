"""What a study stored, before any analysis."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

import pandas as pd

from ....framework.noise import NOISY
from ....framework.support.wording import listed, span
from ..runner.fresh_draws import FRESH_DRAWS
from ..runner.task import Manifest, Record, extra_evaluations
from .presentation import Presentation


class StoredStudy(ABC):
    """`manifest` lists the problems, optimizers and runs. `records` has each tried task, by key."""

    def __init__(self, manifest: Manifest, records: dict[str, Record]) -> None:
        self.manifest, self.records = manifest, records
        self.algorithms: list[str] = list(manifest["algorithms"])
        self.problems: dict[str, Record] = {p["problem"]: p for p in manifest["problems"]}
        self.time_limit: float | None = manifest.get("time_limit")
        self.presentation = Presentation(**manifest.get("presentation", {}))
        control = self.presentation.control
        self.control = control if control in self.algorithms else None

    @cached_property
    @abstractmethod
    def runs(self) -> pd.DataFrame:
        """A row per run. `error` is empty unless the run failed."""

    @property
    def failures(self) -> pd.DataFrame:
        """The runs that gave no result."""
        return self.runs.loc[self.runs["error"] != ""]

    @property
    def faults(self) -> list[str]:
        """A sentence for each problem whose runs contradict its optimum."""
        return []

    @property
    def extra_evaluations(self) -> int:
        """Those made outside the runs' budgets: for references, warm-ups and checks for noise."""
        return extra_evaluations(self.records.values())

    @cached_property
    def functions(self) -> dict[str, list[str]]:
        """What optimizers are compared on, each with its problems.

        Several instances of one function go under its name, and any other problem under its own.
        """
        instances = Counter(problem.get("instance_of") for problem in self.problems.values())
        found = defaultdict(list)
        for name, problem in self.problems.items():
            function = problem.get("instance_of")
            found[function if function and instances[function] > 1 else name].append(name)
        return dict(found)

    @cached_property
    def function_of(self) -> dict[str, str]:
        """By problem, its name among the `functions`."""
        return {name: function for function, its in self.functions.items() for name in its}

    @property
    def is_pooled(self) -> bool:
        """Whether any function has several instances."""
        return len(self.functions) < len(self.problems)

    @cached_property
    def noisy(self) -> list[str]:
        """The problems that were seen to give one design different scores."""
        return [
            name
            for name in self.problems
            if any(record.get("noisy") for record in self.records_by_problem[name])
        ]

    @cached_property
    def judged_by_luck(self) -> list[str]:
        """The noisy problems whose runs were not all judged on fresh draws."""
        return [
            name
            for name in self.noisy
            if any(
                "best_cost" in record and not record.get("fresh_draws")
                for record in self.records_by_problem[name]
            )
        ]

    def noise_caveats(self) -> Iterator[str]:
        """Sentences on the noisy problems, and on how their runs were judged."""
        if judged := [name for name in self.noisy if name not in self.judged_by_luck]:
            records = (record for name in judged for record in self.records_by_problem[name])
            draws = span({record.get("fresh_draws", 0) for record in records} - {0} or {0}, ",")
            yield (
                f"{listed(judged)} gave one design different scores, which is noise. Nothing is "
                "proven, and a seed does not repeat a run. Each run is judged by the mean of "
                f"{draws} fresh draws of its final design; progress before that is as the run saw "
                "it, luck included. A mean has its own error, so a success may be luck too."
            )
        if ended := [name for name in self.noisy if self.problems[name].get("target") is not None]:
            yield (
                f"Warning: on {listed(ended)}, a lucky draw can reach the target and end a run, so "
                "effort is not equal. Leave the target out."
            )
        for name in self.judged_by_luck:
            yield f"{name} {NOISY}"
        if self.judged_by_luck:
            yield (
                f"No winner is named on {listed(self.judged_by_luck)}, since luck would choose it. "
                f"Set fresh_draws = {FRESH_DRAWS} to judge each run's final design afresh."
            )

    @cached_property
    def records_by_problem(self) -> dict[str, list[Record]]:
        """The record of the search for its reference, and then those of its runs."""
        found = defaultdict(list)
        for name, problem in self.problems.items():
            found[name].append(self.records.get(problem["reference"], {}))
        for run in self.manifest["runs"]:
            found[run["problem"]].append(self.record_of(run))
        return found

    def facts_of(self, function: str) -> Record:
        """The manifest's entry for the function's first problem."""
        return self.problems[self.functions[function][0]]

    def record_of(self, run: Record) -> Record:
        """That of a run in the manifest; empty if the run has not been tried."""
        return self.records.get(run["key"], {})
