"""Several sources' results as runs of one study."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ....framework import InputError
from ....framework.support.digests import digest
from ....framework.support.wording import count, listed, suggest
from ..runner.records import Entry, Manifest, Record, RunRecord, to_json
from ..study.settings import StudySettings
from .problems import OwnProblem, Problems
from .source import OutsideRun, Source

R = TypeVar("R", bound=Record)

_Runs = list[tuple[Source, OutsideRun]]


@dataclass
class _Entrant:
    """An optimizer of the merged study. Sources share one only if they are known to agree."""

    name: str
    entry: Entry
    first_source: Source
    runs: dict[str, _Runs] = field(default_factory=lambda: defaultdict(list))
    """By the study's name for the problem."""

    def takes(self, name: str, entry: Entry, runs: Mapping[str, _Runs]) -> bool:
        """Whether these are more runs of the same code, under the same limits."""
        return (self.name, self.entry["code"]) == (name, entry["code"]) and all(
            runs[problem][0][1].limits == self.runs[problem][0][1].limits
            for problem in runs.keys() & self.runs.keys()
        )


class OutsideResults:
    """What `results_from` adds to a study.

    Args:
        sources: As they were read.
        own_problems: Those that the study lists, by name.
        own_algorithms: The optimizers that it runs itself.
        settings: The study's.

    Attributes:
        problems: The entries of the problems that only the sources have.
        algorithms: By a name that no other has, each outside optimizer's entry.
        records: By key.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        own_problems: Mapping[str, OwnProblem],
        own_algorithms: Collection[str],
        settings: StudySettings,
    ) -> None:
        self._sources, self._problems = sources, Problems(own_problems, settings)
        self.records: dict[str, Record] = {}
        self.algorithms: dict[str, Entry] = {}
        self._runs: list[Entry] = []
        # A study's folder knows most about its problems, so it describes them first.
        for source in sorted(sources, key=lambda source: source.kind != "study"):
            self._problems.add(source)
        entrants = self._entrants()
        uses = Counter([*own_algorithms, *(entrant.name for entrant in entrants)])
        for entrant in entrants:
            name = entrant.name
            while (name == entrant.name and uses[name] > 1) or name in self.algorithms:
                name = f"{name} ({entrant.first_source.name})"
            self.algorithms[name] = entrant.entry
            for problem, runs in entrant.runs.items():
                self._add_runs(name, problem, _each_once(runs))
        self.problems = [
            entry | {"reference": search and self._keep(search).key}
            for name, entry in self._problems.entries.items()
            if name not in own_problems
            for search in [self._problems.searches.get(name)]
        ]

    def joined_to(self, manifest: Manifest) -> Manifest:
        """The manifest of a study's own runs, with these too."""
        if not self._sources:
            return manifest
        used = {run["source"] for run in self._runs}
        sources = [
            entry
            for source in self._sources
            for entry in (*source.earlier_sources, source.described())
            if entry["name"] in used or entry["warnings"]
        ]
        runs = manifest["runs"] + self._runs
        with_runs = {run["problem"] for run in runs}
        problems = [p for p in manifest["problems"] + self.problems if p["problem"] in with_runs]
        order = {problem["problem"]: position for position, problem in enumerate(problems)}
        return manifest | {
            "algorithms": manifest["algorithms"] | self.algorithms,
            "problems": problems,
            "runs": sorted(runs, key=lambda run: order[run["problem"]]),
            "sources": sources,
        }

    def _entrants(self) -> list[_Entrant]:
        entrants: list[_Entrant] = []
        for source in self._sources:
            for name, runs in self._by_algorithm(source).items():
                entry = source.algorithm(name)
                entrant = next((e for e in entrants if e.takes(name, entry, runs)), None)
                if entrant is None:
                    entrants.append(entrant := _Entrant(name, entry, source))
                for problem, more in runs.items():
                    entrant.runs[problem] += more
        return entrants

    def _by_algorithm(self, source: Source) -> dict[str, dict[str, _Runs]]:
        """The source's runs on the study's problems, by optimizer and problem."""
        found = defaultdict[str, dict[str, _Runs]](lambda: defaultdict(list))
        left_out = Counter[str]()
        for run in source.runs:
            if problem := self._problems.name_of(run.problem):
                found[run.algorithm][problem].append((source, run))
            else:
                left_out[run.problem] += 1
        if not found:
            raise InputError(
                f"{source.name} has runs only on {listed(left_out)}, which the study does not "
                f"list. {suggest(next(iter(left_out)), list(self._problems.entries)[:30])}"
            )
        if left_out:
            source.warnings.append(
                f"{count(left_out.total(), 'run')} in {source.name} are left out, since the study "
                f"does not list {listed(left_out)}."
            )
        return found

    def _add_runs(self, algorithm: str, problem: str, runs: _Runs) -> None:
        numbers: list[Any] = [run.number for _, run in runs]
        if len({number for number in numbers if isinstance(number, int)}) < len(numbers):
            numbers = list(range(1, len(runs) + 1))
        for number, (source, run) in zip(numbers, runs, strict=True):
            record = run.record
            if source.kind != "study" and isinstance(record, RunRecord):
                record = self._problems.as_costs(run, record, problem)
            self._runs.append(
                {"problem": problem, "algorithm": algorithm, "run": number, "seed": run.seed}
                | {"budget": run.limits.budget, "target": run.limits.target}
                | {"key": self._keep(record, problem, algorithm, number).key}
                | {"source": run.first_source or source.name}
            )

    def _keep(self, record: R, *names: object) -> R:
        """The record under a key of its own, which changes if the source does."""
        kept = replace(record, key=digest([names, to_json(record)]))
        self.records[kept.key] = kept
        return kept


def _each_once(runs: _Runs) -> _Runs:
    """One optimizer's runs on one problem, without any that a second folder repeats."""
    first: dict[object, tuple[Source, OutsideRun]] = {}
    have_seeds = all(run.seed is not None for _, run in runs)
    for position, (source, run) in enumerate(runs):
        identity: object = position
        if source.kind == "study" and have_seeds:  # A merge may have given a run another number.
            identity = "seed", run.seed
        elif source.kind == "study":
            identity = run.number, digest(to_json(replace(run.record, key="")))
        elif source.kind == "table":
            identity = run.number, run.seed if have_seeds else None
        if identity not in first:
            first[identity] = source, run
            continue
        earlier_source, earlier = first[identity]
        if source.kind != "study":
            raise InputError(
                f"{run.place} gives run {run.number} of {run.algorithm} on {run.problem} twice, "
                f"after {earlier.place}. Remove one, or number the runs apart."
            )
        if not isinstance(earlier.record, RunRecord):
            first[identity] = source, run
        source.warnings.append(
            f"{source.name} has runs that {earlier_source.name} has too. A run that is given twice "
            "counts once."
        )
    return list(first.values())
