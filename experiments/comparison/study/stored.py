"""What a study stored, before any analysis."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

import pandas as pd

from ....framework.noise import NOISY
from ....framework.support.wording import listed, span
from ..runner.fresh_draws import FRESH_DRAWS
from ..runner.records import Entry, Manifest, Record, RunRecord, SearchRecord, extra_evaluations
from .presentation import Presentation


def _usual_measure(problem: Entry) -> str:
    """A target above the optimum is the reference, and errors above that would mislead."""
    if "measure" not in problem or problem.get("target") is None:
        return problem.get("measure", "cost")
    is_optimum = problem["target"] <= problem["optimum"] + problem["tolerance"]
    return problem["measure"] if is_optimum else "cost"


class StoredStudy(ABC):
    """`manifest` lists the problems, optimizers and runs. `records` has each tried task, by key."""

    def __init__(self, manifest: Manifest, records: dict[str, Record]) -> None:
        self.manifest, self.records = manifest, records
        self.algorithms: list[str] = list(manifest["algorithms"])
        self.problems: dict[str, Entry] = {p["problem"]: p for p in manifest["problems"]}
        self.sources: dict[str, Entry] = {s["name"]: s for s in manifest.get("sources", ())}
        """Where any outside runs are from, by name."""
        self.time_limits: dict[str | None, float | None] = {
            source: self.sources.get(source, manifest).get("time_limit")
            for source in {run.get("source") for run in manifest["runs"]}
        }
        """By source, with None for the study's own runs."""
        limits = set(self.time_limits.values())
        self.time_limit = limits.pop() if len(limits) == 1 else None
        """The one that all runs had."""
        self.presentation = Presentation(**manifest.get("presentation", {}))
        usual = set(map(_usual_measure, manifest["problems"]))
        self.measure = self.presentation.measure or ("error" if usual == {"error"} else "cost")
        """What tables show of a run: its cost, or its error above the reference."""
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
        return {name: function for function, names in self.functions.items() for name in names}

    @property
    def is_pooled(self) -> bool:
        """Whether any function has several instances."""
        return len(self.functions) < len(self.problems)

    @cached_property
    def grids(self) -> dict[str, dict[str, dict[str, str]]]:
        """By grid, and then by variant, the options in which the variants differ."""
        found = defaultdict(dict)
        for name, entry in self.manifest["algorithms"].items():
            if place := entry.get("grid"):
                found[place["name"]][name] = place["options"]
        return dict(found)

    @cached_property
    def noisy(self) -> list[str]:
        """The problems that were seen to give one design different scores."""
        return [
            name
            for name in self.problems
            if any(
                record and record.noisy for record in (self.search_of(name), *self.finished[name])
            )
        ]

    @cached_property
    def judged_by_luck(self) -> list[str]:
        """The noisy problems whose runs were not all judged on fresh draws."""
        return [
            name
            for name in self.noisy
            if not all(record.fresh_draws for record in self.finished[name])
        ]

    def noise_caveats(self) -> Iterator[str]:
        """Sentences on the noisy problems, and on how their runs were judged."""
        if judged := [name for name in self.noisy if name not in self.judged_by_luck]:
            records = [record for name in judged for record in self.finished[name]]
            draws = span([record.fresh_draws for record in records] or [0], ",")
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
    def finished(self) -> dict[str, list[RunRecord]]:
        """By problem, the records of the runs that gave a result."""
        found: dict[str, list[RunRecord]] = {name: [] for name in self.problems}
        for run, record in self.finished_runs():
            found[run["problem"]].append(record)
        return found

    def finished_runs(self) -> Iterator[tuple[Entry, RunRecord]]:
        """Each run of the manifest that gave a result, with its record."""
        for run in self.manifest["runs"]:
            if isinstance(record := self.record_of(run), RunRecord):
                yield run, record

    def search_of(self, problem: str) -> SearchRecord | None:
        """The record of the search for its reference, if that was made and did not fail."""
        record = self.records.get(self.problems[problem]["reference"])
        return record if isinstance(record, SearchRecord) else None

    def facts_of(self, function: str) -> Entry:
        """The manifest's entry for the function's first problem."""
        return self.problems[self.functions[function][0]]

    def record_of(self, run: Entry) -> Record | None:
        """That of a run in the manifest; None if the run has not been tried."""
        return self.records.get(run["key"])
