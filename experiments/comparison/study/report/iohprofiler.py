"""A study in IOHprofiler's format, for IOHanalyzer and iohinspector."""

import json
import math
import re
import sys
from collections import defaultdict
from typing import NamedTuple

from ....reporting.escaping import file_name
from ...runner.task import Record
from ..analysis import Analysis
from ..families import family_of

_SUITE_NAMES = {"bbob": "BBOB", "pbo": "PBO"}  # as IOHprofiler spells them
_OWN_SUITE = "mixbus"


class _Function(NamedTuple):
    """What a JSON file is about. It holds all of a suite's function's dimensions."""

    suite: str
    number: int
    name: str

    @property
    def is_maximised(self) -> bool:
        return self.suite == "PBO"


def iohprofiler_files(study: Analysis) -> dict[str, bytes]:
    """A folder per optimizer, holding a JSON file per function and a data file per dimension.

    Suites share their numbers, so if there are several, each has such folders of its own.
    """
    functions = _functions(study)
    grouped = defaultdict[tuple[str, _Function], dict[int, list[Record]]](lambda: defaultdict(list))
    tried = [run for run in study.manifest["runs"] if study.record_of(run)]
    for run, charged in zip(tried, study.tried["charged"].tolist(), strict=True):
        name, function = run["problem"], functions[study.function_of[run["problem"]]]
        if_failed = {"trace": [], "evaluations": charged, "design": []}
        record = _as_logged(study, name, function, if_failed | study.record_of(run))
        grouped[run["algorithm"], function][study.problems[name]["variables"]].append(record)
    has_several_suites = len({function.suite for function in functions.values()}) > 1
    files = {}
    for (algorithm, function), by_dimension in grouped.items():
        folder = f"iohprofiler/{f'{function.suite}/' * has_several_suites}{file_name(algorithm)}"
        scenarios = []
        for dimension, records in by_dimension.items():
            data = f"data_f{function.number}/IOHprofiler_f{function.number}_DIM{dimension}.dat"
            files[f"{folder}/{data}"] = "".join(map(_data, records)).encode()
            scenarios.append(
                {"dimension": dimension, "path": data, "runs": list(map(_run, records))}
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
        found[name] = _Function(_OWN_SUITE, position, name)
        if "computed_by" in facts and (own := re.fullmatch(r"(.+)/f([0-9]+)", family_of(facts))):
            suite = _SUITE_NAMES.get(own[1], own[1])
            found[name] = _Function(suite, int(own[2]), facts.get("function_name", own[0]))
    return found


def _as_logged(study: Analysis, name: str, function: _Function, record: Record) -> Record:
    """The record with its instance, and with the values that IOHprofiler's own logs would hold."""
    problem, reference = study.problems[name], study.references[name]
    trace, worst = record["trace"], math.inf
    if function.is_maximised:
        scale, shift = problem.get("logged_as", (-1, 0))
        trace, worst = [(at, round(scale * cost + shift, 10)) for at, cost in trace], -math.inf
    elif reference.is_offset:
        optimum = reference.cost if problem["optimum"] is None else problem["optimum"]
        trace = [(at, cost - optimum) for at, cost in trace]
    position = study.functions[study.function_of[name]].index(name) + 1
    return record | {"trace": trace, "worst": worst, "instance": problem.get("instance", position)}


def _run(record: Record) -> Record:
    found_at, cost = _last_improvement(record)
    finite = max(min(cost, sys.float_info.max), -sys.float_info.max)  # JSON has no infinity
    has_labels = any(isinstance(value, str) for value in record["design"])  # x holds only numbers
    best = {"evals": found_at, "y": finite, "x": [] if has_labels else record["design"]}
    return {"instance": record["instance"], "evals": record["evaluations"], "best": best}


def _data(record: Record) -> str:
    """Readers find where a run starts by its evaluation 1, and expect its last one too."""
    last = {record["evaluations"]: _last_improvement(record)[1]}
    steps = {1: record["worst"]} | dict(record["trace"]) | last
    return "evaluations raw_y\n" + "".join(f"{at} {cost!r}\n" for at, cost in steps.items())


def _last_improvement(record: Record) -> tuple[int, float]:
    """Its evaluation and cost. A run without a feasible design stays at infinity."""
    return record["trace"][-1] if record["trace"] else (1, record["worst"])
