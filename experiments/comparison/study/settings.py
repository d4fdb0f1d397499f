"""The keys of a study file, and what can be wrong with them before anything is built."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ....framework import Problem
from ....framework.support.settings import Settings
from ....framework.support.text import read_toml
from ....framework.support.wording import suggest
from ....problems.scenario.validation import normalised, plain_key
from ..runner.fresh_draws import FRESH_DRAWS
from ..runner.reference_search import PROOF_SECONDS
from .presentation import Presentation
from .provenance import Tuned

_log = logging.getLogger("mixbus")

_FOR_LISTED_PROBLEMS = {"target", "start", "reference_front", "reference_point"}
_one_or_many = BeforeValidator(lambda v: [v] if isinstance(v, str | Path) else v)


def _with_names(problems: Any) -> Any:
    """Pairs of a problem and the name that it was given, if any."""
    if isinstance(problems, Mapping):
        return [(problem, name) for name, problem in problems.items()]
    listed = [problems] if isinstance(problems, str | Problem) else problems
    return [(problem, None) for problem in listed] if isinstance(listed, Iterable) else listed


class TableAnswers(Settings):
    """How to read a scenario, or a table of results: the keyword arguments of `load_scenario`."""

    columns: Any = None
    where: Any = None
    sheet: str | None = None
    count_days: float | None = None
    periods: Any = None
    keep: Any = None
    encoding: str | None = None


class StudySettings(Presentation):
    """docs/studies.md says what each means."""

    scenarios: Annotated[tuple[Any, ...], _one_or_many] = ()
    tables: dict[str, TableAnswers] = Field(default_factory=dict)
    operations: Annotated[tuple[str, ...], _one_or_many] = ()
    problems: Annotated[tuple[Any, ...], BeforeValidator(_with_names)] = ()
    algorithms: Annotated[tuple[str, ...], _one_or_many] = ()
    algorithms_from: Annotated[tuple[Path, ...], _one_or_many] = ()
    results_from: Annotated[tuple[Path, ...], _one_or_many] = ()
    tuned: tuple[Tuned, ...] = ()
    dispatch: str | None = None
    objectives: Annotated[tuple[str, ...], _one_or_many] = ()
    runs: int = Field(default=20, ge=1)
    budget: int | None = Field(default=None, ge=1)
    budget_per_variable: int | None = Field(default=None, ge=1)
    time_limit: float | None = Field(default=None, gt=0, le=1e7)
    target: Any = None
    start: Any = None
    """This and `target` are for all problems, or are tables by problem."""
    reference_front: Any = None
    reference_point: Any = None
    """So are these two."""
    seed: int = Field(default=1, ge=0)
    plugins: Annotated[tuple[Path, ...], _one_or_many] = ()
    proof_seconds: float = Field(default=PROOF_SECONDS, ge=0, le=1e7)
    warm_up: bool = True
    fresh_draws: int | None = Field(default=None, ge=0, le=100_000)
    timeout: float | None = Field(default=None, gt=0, le=1e7)

    @property
    def draws_if_noisy(self) -> int:
        """The `fresh_draws`. Without a warm-up the default is none, since evaluations are dear."""
        return FRESH_DRAWS * self.warm_up if self.fresh_draws is None else self.fresh_draws


def read_study_file(path: Path) -> dict[str, Any]:
    """The file's keys in their plain spelling. Those of its tables name problems, and are kept."""
    notes: list[str] = []
    given = read_toml(path, notes)
    for note in notes:
        _log.warning("%s", note)
    normalised(dict.fromkeys(given, 0), str(path))  # refuses a key that is spelt two ways
    return {plain_key(key): value for key, value in given.items()}


def mistakes(settings: StudySettings) -> Iterator[str]:
    """What is wrong with the keys taken together."""
    has_algorithms = bool(settings.algorithms or settings.algorithms_from)
    if not has_algorithms and not settings.results_from:
        yield "algorithms is missing or empty. List at least one."
    if settings.operations and sorted(settings.objectives) not in ([], ["agency", "riders"]):
        yield (
            f"objectives is {list(settings.objectives)}, but an operation's are "
            '["agency", "riders"]. Write that, or leave it out for their total.'
        )
    if bool(settings.scenarios) != bool(settings.operations):
        absent = "operations" if settings.scenarios else "scenarios"
        yield f"{absent} is missing or empty, but scenarios and operations go together. List some."
    elif not (settings.scenarios or settings.problems) and (
        has_algorithms or not settings.results_from
    ):
        yield "there is nothing to run on. List problems, or scenarios and operations."
    if settings.results_from and not (settings.scenarios or settings.problems):
        for key in sorted(settings.model_fields_set & _FOR_LISTED_PROBLEMS):
            yield f"{key} holds only for problems that the study lists. List them, or leave it out."
    listed = [str(scenario) for scenario in settings.scenarios]
    listed += [path.as_posix() for path in settings.results_from]
    for name in settings.tables.keys() - listed:
        yield f"tables names {name!r}, which is no scenario or results. {suggest(name, listed)}"
    if settings.budget and settings.budget_per_variable:
        yield "budget and budget_per_variable are both given. Keep one."
    if settings.timeout and settings.timeout <= (settings.time_limit or 0):
        yield "timeout would fail every run before its time_limit. Raise it, or leave it out."
