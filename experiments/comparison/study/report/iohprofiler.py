"""A study in IOHprofiler's format, for IOHanalyzer and iohinspector."""

import json
import math
import sys
from collections import defaultdict

from ....reporting.escaping import file_name
from ...runner.task import Record
from ..analysis import Analysis


def iohprofiler_files(study: Analysis) -> dict[str, bytes]:
    """A folder per optimizer, holding a JSON file and a data file per function."""
    numbers = {name: number for number, name in enumerate(study.functions, start=1)}
    grouped: dict[tuple[str, str], list[Record]] = defaultdict(list)
    tried = [run for run in study.manifest["runs"] if study.record_of(run)]
    for run, charged in zip(tried, study.tried["charged"].tolist(), strict=True):
        if_failed = {"trace": [], "evaluations": charged, "design": []}
        record, name = if_failed | study.record_of(run), run["problem"]
        function, reference = study.function_of[name], study.references[name]
        place = study.functions[function].index(name) + 1
        record["instance"] = study.problems[name].get("instance", place)
        if reference.is_offset:  # IOHprofiler's own logs of such suites hold the precision too
            record["trace"] = [(at, cost - reference.cost) for at, cost in record["trace"]]
        grouped[run["algorithm"], function].append(record)
    files = {}
    for (algorithm, name), records in grouped.items():
        number, problem = numbers[name], study.facts_of(name)
        folder = f"iohprofiler/{file_name(algorithm)}"
        data = f"data_f{number}/IOHprofiler_f{number}_DIM{problem['variables']}.dat"
        description = {
            "version": "0.3.18",
            "suite": "mixbus",
            "function_id": number,
            "function_name": name,
            "maximization": False,
            "algorithm": {"name": algorithm, "info": ""},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": [
                {"dimension": problem["variables"], "path": data, "runs": list(map(_run, records))}
            ],
        }
        files[f"{folder}/IOHprofiler_f{number}.json"] = json.dumps(description).encode()
        files[f"{folder}/{data}"] = "".join(map(_data, records)).encode()
    return files


def _run(record: Record) -> Record:
    found_at, cost = _last_improvement(record)
    finite = max(min(cost, sys.float_info.max), -sys.float_info.max)  # JSON has no infinity
    has_labels = any(isinstance(value, str) for value in record["design"])  # x holds only numbers
    best = {"evals": found_at, "y": finite, "x": [] if has_labels else record["design"]}
    return {"instance": record["instance"], "evals": record["evaluations"], "best": best}


def _data(record: Record) -> str:
    """Readers find where a run starts by its evaluation 1, and expect its last one too."""
    last = {record["evaluations"]: _last_improvement(record)[1]}
    steps = {1: math.inf} | dict(record["trace"]) | last
    return "evaluations raw_y\n" + "".join(f"{at} {cost!r}\n" for at, cost in steps.items())


def _last_improvement(record: Record) -> tuple[int, float]:
    """Its evaluation and cost. A run without a feasible design stays at infinity."""
    return record["trace"][-1] if record["trace"] else (1, math.inf)
