"""The problems of a study, however they were named."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ....framework import PROBLEMS, InputError, Problem
from ....framework.problem import declared_optimum, make_problem
from ....problems import OPERATIONS, Scenario, TradeOff, load_problem, load_scenario
from ....problems.readers.load import built_in_scenarios
from ....problems.standard.names import expanded, is_standard, relocated, require_registered
from ..runner.records import Entry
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

    def described(self, problem: Problem) -> Entry:
        """What a manifest says of the built problem, apart from its code and its runs."""
        optimum = declared_optimum(problem)
        return (
            undescribed(self.name)
            | problem.study_facts()
            | dict(self.facts)
            | {"variables": len(problem.names), "unit": str(problem.cost_unit)}
            | {"optimum": optimum and optimum.cost, "tolerance": optimum and optimum.tolerance}
            | {"optimum_is_exact": not optimum or bool(optimum.is_exact)}
            | {"objectives": list(map(str, problem.objective_names))}
            | {"instance_of": None if problem.objective_names else problem.instance_of}
        )


def described_controls(problem: Problem, controls: Mapping[str, Any]) -> Entry:
    """What a manifest says of the target and the starts among these arguments of `solve`."""
    starts = [problem.written_design(np.array(x)) for x in controls.get("start", ())]
    return {"target": controls.get("target"), "start": starts or None}


def undescribed(name: str) -> Entry:
    """The manifest's entry for a problem of which only the name is known."""
    return {"problem": name, "unit": "", "objectives": []} | dict.fromkeys(
        ("variables", "optimum", "reference", "target", "start")
    )


def difference(first: Entry, second: Entry) -> str | None:
    """What shows that two entries are of different problems, if anything that both give does."""

    def facts(entry: Entry) -> dict[str, Any]:
        inputs = json.loads(json.dumps(entry.get("inputs")))
        if isinstance(inputs, dict):
            inputs.pop("given", None)  # the same numbers can be written in many ways
        return {
            "number of variables": entry["variables"],
            "instance": entry.get("instance"),
            "objectives": entry["objectives"] if entry["variables"] else None,
            "optimum": entry["optimum"] and float(f"{entry['optimum']:.12g}"),
            "dispatch rule": entry.get("dispatch") or None,
            "inputs": inputs,
        }

    ours, theirs = facts(first), facts(second)
    both_give = [key for key in ours if ours[key] is not None and theirs[key] is not None]
    return next((key for key in both_give if ours[key] != theirs[key]), None)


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
    with with_table_advice(str(given)):
        return str(given), load_scenario(folder / given if Path(given).suffix else given, **reading)


@contextmanager
def with_table_advice(given: str) -> Iterator[None]:
    """To an error that suggests a flag for reading a table, add where a study says that."""
    try:
        yield
    except InputError as error:
        if " --" not in str(error):
            raise
        raise InputError(
            f'{error}\nIn a study, such answers go under [tables."{given}"], as in '
            'sheet = "2024", columns = ["ROLE=HEADING"] or where = ["Day=Weekday"].'
        ) from None


def _operate(operation: str, scenario: Scenario, dispatch: str | None, is_split: bool) -> Problem:
    if is_split:
        return TradeOff(OPERATIONS[operation](scenario, dispatch or "direct"))
    return OPERATIONS[operation](scenario, dispatch)
