"""What a study is to run, validated before the first run."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import asdict
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import Any, TypeVar

from ....framework import OPTIMIZERS, InputError, Problem, load_plugin
from ....framework.control import RunControl, read_starts
from ....framework.optimizer import canonical_label
from ....framework.problem import objective_count
from ....framework.run import prepared, warn_of_naming_mistakes
from ....framework.support.settings import parse
from ....framework.support.wording import count, listed, suggest
from ....problems import OPERATIONS, Scenario
from ..outside.merging import OutsideResults
from ..outside.problems import OwnProblem
from ..outside.reading import read_source
from ..outside.source import Source
from ..runner.records import Entry
from ..suite import target_cost
from .cases import Case, described_controls, labelled_scenario, operation_case, problem_cases
from .grids import variants
from .labels import short_names, tuned_from
from .multiobjective.given import given_references
from .multiobjective.indicators import MOST_OBJECTIVES
from .provenance import Tuned
from .settings import StudySettings, TableAnswers, mistakes, read_study_file

MAX_RUNS = 1_000_000

T = TypeVar("T")

_log = logging.getLogger("mixbus")


class Study:
    """Every optimizer, `runs` times, on every problem and on every operation in every scenario.

    Args:
        scenarios: Built-in names, paths or `Scenario` objects.
        operations: Registered names.
        algorithms: Specifications, such as `iga[population=50]`, or grids such as
            `iga[population=20|50]`.
        problems: Names such as `bbob/f1-24/d5`, or a mapping from names to `Problem` objects.
        **settings: The other keys of a study file. The main ones are `runs` (20), `budget`
            (25,000 evaluations), `seed` (1), `dispatch`, `time_limit`, `target`, `start` and
            `results_from`.

    Raises:
        InputError: With all that is wrong, before anything is run.

    Example:
        >>> from mixbus.experiments import Study
        >>> Study(["base", "small"], ["MFV"], ["iga", "ils"], runs=10, budget=5000)
        <Study: 10 runs of iga and ils on base MFV and small MFV>
    """

    def __init__(
        self,
        scenarios: Sequence[str | os.PathLike[str] | Scenario] = (),
        operations: Sequence[str] = (),
        algorithms: Sequence[str] = (),
        *,
        problems: Sequence[str | Problem] | Mapping[str, str | Problem] = (),
        **settings: Any,
    ) -> None:
        given = {"scenarios": scenarios, "operations": operations, "algorithms": algorithms}
        self._prepare(given | {"problems": problems} | settings, "The study", Path())

    def __repr__(self) -> str:
        runs, problems = count(self.settings.runs, "run"), listed(c.name for c in self.cases)
        if not self.algorithms:
            return f"<Study: the results of {listed(self.outside.algorithms)}>"
        return f"<Study: {runs} of {listed(self.algorithms)} on {problems}>"

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Study":
        """The study in a TOML file. Paths in it are relative to it."""
        study = cls.__new__(cls)
        study._prepare(read_study_file(Path(path)), str(path), Path(path).parent)
        return study

    def controls(self, case: Case, problem: Problem) -> dict[str, Any]:
        """The arguments of `solve` that the study sets for a problem, in types that JSON has."""
        settings = self.settings
        target, start = (
            value.get(case.name) if isinstance(value, Mapping) else value
            for value in (settings.target, settings.start)
        )
        per_variable = settings.budget_per_variable
        budget = per_variable * len(problem.names) if per_variable else settings.budget
        if case.name not in self._targets:  # It may take a proof.
            self._targets[case.name] = target_cost(problem, target, settings.proof_seconds)
        given = budget, settings.time_limit, self._targets[case.name], read_starts(problem, start)
        control = RunControl.checked(problem, False, *given)
        found = asdict(control) | {"budget": budget, "start": control.start or None}
        return {key: value for key, value in found.items() if value is not None}

    def with_cases(self, cases: Sequence[Case]) -> "Study":
        """The study on these problems, which are its own or other instances of them."""
        study = copy(self)
        study.cases = list(cases)
        study.given_references = {case.name: {} for case in cases} | self.given_references
        return study

    def with_challengers(self, records: Sequence[Tuned], runs: int) -> "Study":
        """The study of these optimizers, each as it was given and as its record has it."""
        study = copy(self)
        study.settings = self.settings.model_copy(update={"runs": runs})
        labels = {
            record.specification: f"{record.optimizer} (challenger)"
            for record in records
            if record.specification != record.optimizer
        }
        study.presentation = self.presentation.model_copy(
            update={"control": None, "labels": labels | self.presentation.labels}
        )
        pairs = ((record.optimizer, record.specification) for record in records)
        study.algorithms = list(dict.fromkeys(label for pair in pairs for label in pair))
        study.tuned = {record.specification: record for record in records}
        return study

    def _prepare(self, data: dict[str, Any], source: str, folder: Path) -> None:
        self.settings = settings = parse(StudySettings, data, source)
        self._faults = list(mistakes(settings))
        self.folder, self.plugins = folder, list[Path]()
        self.tuned: dict[str, Tuned] = {}
        self.grids: dict[str, Entry] = {}
        """By optimizer, its place in any grid that it comes from."""
        self.given_references: dict[str, dict[str, Any]] = {}
        """By problem, any `reference_front` and `reference_point`."""
        self._targets: dict[str, float | None] = {}
        self._load(settings.plugins, folder)
        self._add_tunings(settings.tuned)
        borrowed = self._resolve_each(
            "algorithms_from", lambda path: self._algorithms_from(folder / path)
        )
        scenarios = self._resolve_each(
            "scenarios", partial(labelled_scenario, folder=folder, tables=settings.tables)
        )
        operations = self._resolve_each("operations", OPERATIONS.spelling)
        self.algorithms = list(chain(*self._resolve_each("algorithms", self._expanded)))
        self.cases = [
            operation_case(*scenario, operation, settings.dispatch, bool(settings.objectives))
            for scenario, operation in product(scenarios, operations)
        ]
        self._refuse_repeats("scenarios", [label for label, _ in scenarios])
        self._refuse_repeats("operations", operations)
        self._refuse_repeats("algorithms", self.algorithms)
        self.algorithms = list(dict.fromkeys(chain(self.algorithms, *borrowed)))
        by_entry = self._resolve_each(
            "problems", lambda entry: problem_cases(entry[0], entry[1], folder)
        )
        others = [*chain(*by_entry)]
        self._refuse_repeats("problems", [*{c.name for c in self.cases}, *(c.name for c in others)])
        self.cases += others
        self._require_known_problems()
        if (total := len(self.cases) * len(self.algorithms) * settings.runs) > MAX_RUNS:
            self._faults.append(
                f"{count(total, 'run')} are over the limit of {MAX_RUNS:,}. Split the study."
            )
        refused, self._own_problems = set[str](), dict[str, OwnProblem]()
        for case in self.cases:
            self._check(case, refused)
        self._add_outside_results()
        problems = [*(own.entry for own in self._own_problems.values()), *self.outside.problems]
        if len({len(problem["objectives"]) > 1 for problem in problems}) > 1:
            self._faults.append(
                "some problems have one objective, and some several. Split the study."
            )
        if settings.measure == "error" and any(p["objectives"][1:] for p in problems):
            self._faults.append('measure = "error" is for one objective. Leave it out.')
        bases = {n: self.tuned[n].optimizer if n in self.tuned else n for n in self.algorithms}
        bases |= tuned_from(self.outside.algorithms)
        names = (problem.get(key) for key in ("problem", "instance_of") for problem in problems)
        named = list(dict.fromkeys(filter(None, names)))
        if not self._faults:  # a name that is wrong in the lists would be blamed twice
            self.presentation = settings.resolved(
                short_names(bases), named, self.tuned, self._faults
            )
        if self._faults:
            raise InputError.listing(source, list(dict.fromkeys(self._faults)))
        for label, scenario in scenarios:
            for warning in scenario.warnings:
                _log.warning("%s: %s", label, warning)

    def _add_outside_results(self) -> None:
        paths = [(self.folder / path).resolve() for path in self.settings.results_from]
        self._refuse_repeats("results_from", list(map(str, paths)))
        sources = self._resolve_each("results_from", self._read_source)
        self.outside = OutsideResults([], {}, [], self.settings)
        with self._collecting("results_from: "):
            if not self._faults:  # a problem that could not be built would seem to be unlisted
                own = self._own_problems, self.algorithms
                self.outside = OutsideResults(sources, *own, self.settings)

    def _read_source(self, path: Path) -> Source:
        name = path.as_posix()
        return read_source(name, self.folder / path, self.settings.tables.get(name, TableAnswers()))

    def _load(self, plugins: Iterable[Path], folder: Path) -> None:
        for plugin in plugins:
            load_plugin(folder / plugin)
            self.plugins.append(folder / plugin)

    def _add_tunings(self, records: Iterable[Tuned]) -> None:
        for record in records:
            with self._collecting("tuned: "):
                label = canonical_label(record.specification)
                self.tuned[label] = record.joined(self.tuned.get(label))

    def _algorithms_from(self, path: Path) -> list[str]:
        """The optimizers that another study file lists."""
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a study file, such as its tuned.toml.")
        other = parse(StudySettings, read_study_file(path), str(path))
        if other.algorithms_from or not other.algorithms:
            raise InputError(f"{path} must list all its optimizers under algorithms.")
        if any(each.partition("[")[0].strip() not in OPTIMIZERS for each in other.algorithms):
            with self._collecting(f"{path}: plugins: "):
                self._load(other.plugins, path.parent)
        self._add_tunings(other.tuned)
        return list(chain(*map(self._expanded, other.algorithms)))

    def _expanded(self, specification: str) -> list[str]:
        found = variants(specification)
        self.grids |= {label: place for label, place in found.items() if place}
        return list(found)

    def _require_known_problems(self) -> None:
        names = [case.name for case in self.cases]
        for key in ("target", "start", "reference_front", "reference_point"):
            if isinstance(by_problem := getattr(self.settings, key), Mapping):
                self._faults += [
                    f"{key} names {name!r}, which is not a problem of the study. "
                    + suggest(str(name), names)
                    + " A decoded solution goes in a list." * (key == "start")
                    for name in by_problem
                    if name not in names
                ]

    def _check(self, case: Case, refused: set[str]) -> None:
        """Build the problem, and see that the study's settings and optimizers suit it.

        An optimizer that is `refused` is not tried again, so that a suite gives one message.
        """
        with self._collecting(""):
            problem = case.build()
            entry = case.described(problem)
            warn_of_naming_mistakes(problem)
            with self._collecting(f"{case.name}: "):
                controls = self.controls(case, problem)
                entry |= described_controls(problem, controls)
                for label in [label for label in self.algorithms if label not in refused]:
                    with self._collecting(f"{case.name}: "):
                        refused.add(label)
                        prepared(problem, label, **controls)
                        refused.remove(label)
            if objective_count(problem) > MOST_OBJECTIVES:
                raise InputError(f"{case.name} has over {MOST_OBJECTIVES} objectives, the limit.")
            self.given_references[case.name] = given_references(
                self.settings, case.name, problem, self.folder
            )
            self._own_problems[case.name] = OwnProblem(case, entry)

    def _resolve_each(self, key: str, resolve: Callable[[Any], T]) -> list[T]:
        resolved = []
        for item in getattr(self.settings, key):
            with self._collecting(f"{key}: "):
                resolved.append(resolve(item))
        return resolved

    def _refuse_repeats(self, key: str, labels: list[str]) -> None:
        for label, times in Counter(labels).items():
            if times > 1:
                self._faults.append(f"{key} has {label!r} {times} times. List it once.")

    @contextmanager
    def _collecting(self, prefix: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._faults.append(prefix + str(error).replace("\n", "\n  "))
