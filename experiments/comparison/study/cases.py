"""The problems of a study, however they were named."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ....framework import PROBLEMS, InputError, Problem
from ....framework.problem import make_problem
from ....problems import OPERATIONS, Scenario, TradeOff, load_problem, load_scenario
from ....problems.readers.load import built_in_scenarios
from ....problems.standard.names import expanded, is_standard, relocated, require_registered
from .settings import TableAnswers


@dataclass(frozen=True)
class Case:
    """A problem as the harness knows it. The problem itself says what its results depend on."""

    names: tuple[str, ...]
    """Its runs' seeds derive from these."""
    build: Callable[[], Problem]
    facts: Mapping[str, str] = field(default_factory=dict)
    """These replace the problem's own `study_facts`."""
    is_object: bool = False
    """Whether the caller holds the very problem that `build` gives."""
    source: str | None = None
    """The name that loads it, if it has one."""

    @property
    def name(self) -> str:
        return " ".join(self.names)


def problem_cases(given: Any, name: Any, folder: Path) -> list[Case]:
    """From a class, an instance, or a name, which may stand for many or have a path in `folder`.

    Without a `name`, each goes by its own.
    """
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise InputError(f"{name!r:.60} cannot name a problem. Give some text.")
    if not isinstance(given, str):
        own, build = repr(make_problem(given)), partial(make_problem, given)
        return [Case((name or own,), build, is_object=isinstance(given, Problem))]
    if given not in PROBLEMS and given in OPERATIONS:
        raise InputError(f"{given!r} is an operation. List it under operations, with scenarios.")
    if not is_standard(given):
        require_registered(given)
    sources = expanded(given) if is_standard(given) else [PROBLEMS.spelling(given)]
    if name and len(sources) > 1:
        raise InputError(f"{given} is several problems, so {name!r} cannot name it. Use a list.")
    return [
        Case((name or source,), partial(load_problem, relocated(source, folder)), source=source)
        for source in sources
    ]


def operation_case(
    label: str, scenario: Scenario, operation: str, dispatch: str | None, is_split: bool
) -> Case:
    """An operation in the scenario that the study calls `label`; if `is_split`, its trade-off."""
    build = partial(_operate, operation, scenario, dispatch, is_split)
    return Case((label, operation), build, {"scenario": label})


def labelled_scenario(
    given: Any, folder: Path, tables: Mapping[str, TableAnswers]
) -> tuple[str, Scenario]:
    """A label and the scenario, from a built-in name, a path within `folder`, or a `Scenario`."""
    if isinstance(given, Scenario):
        return given.name, given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{given!r} is not a scenario. Give a name or a path, in quotes.")
    if isinstance(given, str) and given.lower() in built_in_scenarios():
        return given.lower(), load_scenario(given)
    if given in PROBLEMS or is_standard(given):
        raise InputError(f"{given!r} is a problem, not a scenario. List it under problems.")
    reading = tables.get(str(given), TableAnswers()).model_dump(exclude_none=True)
    try:
        return str(given), load_scenario(folder / given if Path(given).suffix else given, **reading)
    except InputError as error:
        if " --" not in str(error):
            raise
        raise InputError(
            f'{error}\nIn a study, such answers go under [tables."{given}"], as in '
            'where = ["Day=Weekday"] or count_days = 255.'
        ) from None


def _operate(operation: str, scenario: Scenario, dispatch: str | None, is_split: bool) -> Problem:
    if is_split:
        return TradeOff(OPERATIONS[operation](scenario, dispatch or "direct"))
    return OPERATIONS[operation](scenario, dispatch)
