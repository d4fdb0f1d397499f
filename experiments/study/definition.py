"""What a study is to run, validated before the first run."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from ...framework import InputError, Problem, load_plugin
from ...framework.optimizer import canonical_label, make_optimizer
from ...framework.problem import declared_optimum, objective_count
from ...framework.run import checked_budget
from ...framework.support.errors import count
from ...framework.support.settings import Settings, parse
from ...framework.support.text import read_toml
from ...problems import OPERATIONS, Scenario
from ...problems.scenario.validation import normalised
from ..references import PROOF_SECONDS
from .cases import Case, labelled_scenario, operation_case, problem_case

MAX_RUNS = 1_000_000

T = TypeVar("T")

_log = logging.getLogger("mixbus")

_one_or_many = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)


def _with_names(problems: Any) -> Any:
    """Pairs of a problem and the name that it was given, if any."""
    if isinstance(problems, Mapping):
        return [(problem, name) for name, problem in problems.items()]
    listed = [problems] if isinstance(problems, str | Problem) else problems
    return [(problem, None) for problem in listed] if isinstance(listed, Iterable) else listed


class StudySettings(Settings):
    """The keys of a study file."""

    scenarios: Annotated[tuple[Any, ...], _one_or_many] = ()
    operations: Annotated[tuple[str, ...], _one_or_many] = ()
    problems: Annotated[tuple[Any, ...], BeforeValidator(_with_names)] = ()
    algorithms: Annotated[tuple[str, ...], _one_or_many]
    dispatch: str | None = None
    objectives: Annotated[tuple[str, ...], _one_or_many] = ()
    runs: int = Field(default=20, ge=1)
    budget: int | None = Field(default=None, ge=1)
    seed: int = Field(default=1, ge=0)
    plugins: Annotated[tuple[Path, ...], _one_or_many] = ()
    proof_seconds: float = Field(default=PROOF_SECONDS, ge=0, le=1e7)
    timeout: float | None = Field(default=None, gt=0, le=1e7)


class Study:
    """Every optimizer, `runs` times, on every problem and on every operation in every scenario.

    Args:
        scenarios: Built-in names, paths or `Scenario` objects.
        operations: Registered names.
        algorithms: Specifications, such as `iga[population=50]`.
        problems: Registered names, or a mapping from names to `Problem` objects.
        **settings: The other keys of a study file.

    Raises:
        InputError: With all that is wrong, before anything is run.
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

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Study":
        """The study in a TOML file. Paths in it are relative to it."""
        study, notes = cls.__new__(cls), []
        data = normalised(read_toml(Path(path), notes), str(path))
        for note in notes:
            _log.warning("%s", note)
        study._prepare(data, str(path), Path(path).parent)
        return study

    def _prepare(self, data: dict[str, Any], source: str, folder: Path) -> None:
        self.settings = settings = parse(StudySettings, data, source)
        self._faults = list(_mistakes(settings))
        for plugin in settings.plugins:
            load_plugin(folder / plugin)
        scenarios = self._each("scenarios", partial(labelled_scenario, folder=folder))
        operations = self._each("operations", OPERATIONS.spelling)
        self.algorithms = self._each("algorithms", _valid_label)
        self.cases = [
            operation_case(*scenario, operation, settings.dispatch, bool(settings.objectives))
            for scenario, operation in product(scenarios, operations)
        ]
        self._refuse_repeats("scenarios", [label for label, _ in scenarios])
        self._refuse_repeats("operations", operations)
        self._refuse_repeats("algorithms", self.algorithms)
        others = self._each("problems", lambda pair: problem_case(*pair))
        self._refuse_repeats("problems", [*{c.name for c in self.cases}, *(c.name for c in others)])
        self.cases += others
        if (total := len(self.cases) * len(self.algorithms) * settings.runs) > MAX_RUNS:
            self._faults.append(
                f"{count(total, 'run')} are over the limit of {MAX_RUNS:,}. Split the study."
            )
        if {self._check(case) for case in self.cases} >= {False, True}:
            self._faults.append(
                "some problems have one objective, and some several. Split the study."
            )
        if self._faults:
            raise InputError.listing(source, self._faults)
        for label, scenario in scenarios:
            for warning in scenario.warnings:
                _log.warning("%s: %s", label, warning)

    def _check(self, case: Case) -> bool | None:
        """Whether the problem has several objectives; None if it cannot be built."""
        with self._collecting(""):
            problem = case.build()
            declared_optimum(problem)
            for label in self.algorithms:
                with self._collecting(f"{case.name}: "):
                    checked_budget(problem, make_optimizer(label), self.settings.budget)
            return objective_count(problem) > 1
        return None

    def _each(self, key: str, resolve: Callable[[Any], T]) -> list[T]:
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


def _mistakes(settings: StudySettings) -> Iterator[str]:
    if not settings.algorithms:
        yield "algorithms is empty. List at least one."
    if settings.operations and sorted(settings.objectives) not in ([], ["agency", "riders"]):
        yield (
            f"objectives is {list(settings.objectives)}, but an operation's are "
            '["agency", "riders"]. Write that, or leave it out for their total.'
        )
    if bool(settings.scenarios) != bool(settings.operations):
        absent = "operations" if settings.scenarios else "scenarios"
        yield f"{absent} is missing or empty, but scenarios and operations go together. List some."
    elif not settings.scenarios and not settings.problems:
        yield "there is nothing to run on. List problems, or scenarios and operations."


def _valid_label(specification: str) -> str:
    make_optimizer(specification)
    return canonical_label(specification)
