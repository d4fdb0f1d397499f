"""A study in IOHprofiler's format, for IOHanalyzer and iohinspector."""

import json
import math
import re
import sys
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from ....reporting.escaping import file_name
from ...runner.records import RunRecord
from ...runner.trace import Trace
from ..analysis import Analysis
from ..families import family_of
from .thinning import exported_traces

_SUITE_NAMES = {"bbob": "BBOB", "pbo": "PBO"}  # as IOHprofiler spells them
OWN_SUITE = "mixbus"


class _Function(NamedTuple):
    """What a JSON file is about. It holds all of a suite's function's dimensions."""

    suite: str
    number: int
    name: str

    @property
    def is_maximised(self) -> bool:
        return self.suite == "PBO"


class _Run(NamedTuple):
    """A run with the values that IOHprofiler's own logs would hold."""

    instance: int
    evaluations: int
    trace: Trace
    design: list[Any]
    worst: float
    """Its value until it has a feasible design."""

    @property
    def last_improvement(self) -> tuple[int, float]:
        return self.trace[-1:].steps()[0] if self.trace else (1, self.worst)


def iohprofiler_files(study: Analysis) -> dict[str, bytes]:
    """A folder per optimizer, holding a JSON file per function and a data file per dimension.

    Suites share their numbers, so if there are several, each has such folders of its own.
    A run is left out if its trace or its dimension is not known.
    """
    functions = _functions(study)
    grouped = defaultdict[tuple[str, _Function], dict[int, list[_Run]]](lambda: defaultdict(list))
    tried = [run for run in study.manifest["runs"] if study.record_of(run)]
    traces = exported_traces(study)
    for run, trace, charged in zip(tried, traces, study.tried["charged"].tolist(), strict=True):
        name, record = run["problem"], study.record_of(run)
        function, dimension = functions[study.function_of[name]], study.problems[name]["variables"]
        if trace is not None and dimension:
            design = record.design if isinstance(record, RunRecord) else []
            worst = -math.inf if function.is_maximised else math.inf
            logged = _as_logged(study, name, function, trace)
            runs = grouped[run["algorithm"], function][dimension]
            runs.append(_Run(_instance(study, name), charged, logged, design, worst))
    has_several_suites = len({function.suite for function in functions.values()}) > 1
    files = {}
    for (algorithm, function), by_dimension in grouped.items():
        folder = f"iohprofiler/{f'{function.suite}/' * has_several_suites}{file_name(algorithm)}"
        scenarios = []
        for dimension, runs in by_dimension.items():
            data = f"data_f{function.number}/IOHprofiler_f{function.number}_DIM{dimension}.dat"
            files[f"{folder}/{data}"] = "".join(map(_data, runs)).encode()
            scenarios.append(
                {"dimension": dimension, "path": data, "runs": list(map(_summary, runs))}
            )
        description = {
            "version": "0.3.18",
            "suite": function.suite,
            "function_id": function.number,
            "function_name": function.name,
            "maximization": function.is_maximised,
            "algorithm": {"name": algorithm, "info": ""},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        files[f"{folder}/IOHprofiler_f{function.number}.json"] = json.dumps(description).encode()
    return files


def _functions(study: Analysis) -> dict[str, _Function]:
    """By the study's name for each. One that is of no suite is numbered by its position."""
    found = {}
    for position, name in enumerate(study.functions, start=1):
        facts = study.facts_of(name)
        found[name] = _Function(OWN_SUITE, position, name)
        if "computed_by" in facts and (own := re.fullmatch(r"(.+)/f([0-9]+)", family_of(facts))):
            suite = _SUITE_NAMES.get(own[1], own[1])
            found[name] = _Function(suite, int(own[2]), facts.get("function_name", own[0]))
    return found


def _instance(study: Analysis, problem: str) -> int:
    position = study.functions[study.function_of[problem]].index(problem) + 1
    return study.problems[problem].get("instance", position)


def _as_logged(study: Analysis, name: str, function: _Function, trace: Trace) -> Trace:
    problem, reference = study.problems[name], study.references[name]
    if function.is_maximised:
        scale, shift = problem.get("logged_as", (-1, 0))
        return replace(trace, costs=(scale * trace.costs + shift).round(10))
    if problem.get("instance_of"):
        optimum = reference.cost if problem["optimum"] is None else problem["optimum"]
        return replace(trace, costs=trace.costs - optimum)
    return trace


def _summary(run: _Run) -> dict[str, Any]:
    found_at, cost = run.last_improvement
    finite = max(min(cost, sys.float_info.max), -sys.float_info.max)  # JSON has no infinity
    has_labels = any(isinstance(value, str) for value in run.design)  # x holds only numbers
    best = {"evals": found_at, "y": finite, "x": [] if has_labels else run.design}
    return {"instance": run.instance, "evals": run.evaluations, "best": best}


def _data(run: _Run) -> str:
    """Readers find where a run starts by its evaluation 1, and expect its last one too."""
    steps = {1: run.worst} | dict(run.trace.steps()) | {run.evaluations: run.last_improvement[1]}
    return "evaluations raw_y\n" + "".join(f"{at} {cost!r}\n" for at, cost in steps.items())
