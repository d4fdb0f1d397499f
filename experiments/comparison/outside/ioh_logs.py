"""Results in the JSON and data files that ioh's `Analyzer` writes, as does a study's export."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ....framework import InputError, Problem
from ....framework.support.text import opened, read_text, text_blocks
from ....problems import load_problem
from ....problems.standard.suites import SUITES
from ..runner.records import RunRecord
from ..runner.trace import Trace
from ..study.cases import undescribed
from ..study.report.iohprofiler import OWN_SUITE
from .source import OutsideRun, Source, Values

_MOST_BYTES = 500_000_000
_ROUNDING = 1e-9  # The data files have ten decimals, and the JSON file has every digit.


def read_logs(name: str, path: Path) -> Source:
    """The runs under the folder, at any depth, or else those that one JSON file lists."""
    files = sorted(path.rglob("IOHprofiler_f*.json")) if path.is_dir() else [path]
    if not files or any(path.rglob("*.info")):
        raise InputError(
            f"{name} is no folder of results that mixbus reads. Give a study's folder, a CSV file, "
            "or logs with IOHprofiler_f*.json files. Convert the older .info files to CSV."
        )
    source = Source(name, "logs")
    logs = {file: _description(file) for file in files}
    sizes = Counter(function for function, *_ in set(_problems(logs)))
    remarks = defaultdict(set)
    for log in logs.values():
        remarks[log["algorithm"]["name"]].add(str(log["algorithm"].get("info")))
    for file, log in logs.items():
        # Runs with other remarks may have had other settings, so they are kept apart.
        algorithm, remark = log["algorithm"]["name"], str(log["algorithm"].get("info"))
        algorithm += f" ({remark})" * (len(remarks[algorithm]) > 1)
        source.algorithms[algorithm] = {"code": f"logs: {remark}"}
        suite = _suite_of(log)
        for scenario in log["scenarios"]:
            data = file.parent / scenario["path"].replace("\\", "/")
            traces = _read_data(data)
            if len(traces) != len(scenario["runs"]):
                raise InputError(
                    f"{data} has {len(traces):,} runs, but {file.name} lists "
                    f"{len(scenario['runs']):,}. Close the logger, and write the logs again."
                )
            for number, (run, steps) in enumerate(zip(scenario["runs"], traces, strict=True), 1):
                problem, values = _problem(
                    log, suite, scenario["dimension"], run["instance"], sizes
                )
                source.problems[problem] = undescribed(problem) | {
                    "variables": scenario["dimension"]
                }
                record = _record(run, steps, -1 if log["maximization"] else 1)
                place = f"{data}, run {number}"
                source.runs.append(OutsideRun(problem, algorithm, record, place, values=values))
                if log["maximization"] and values is Values.COSTS:
                    source.warnings.append(
                        f"{name} maximises {problem}, so its values are negated."
                    )
    if not find_spec("ioh"):
        source.warnings.append(f"Without the package ioh, no function in {name} is recognised.")
    return source


def _description(file: Path) -> dict[str, Any]:
    """The JSON file, with a check that it has all that is read from it."""
    text = read_text(file, [])
    try:
        # ioh writes a run that has no finite value with C's spelling.
        log = json.loads(text.replace(": inf", ": Infinity").replace(": -inf", ": -Infinity"))
        names = [log["algorithm"]["name"], log["function_name"]]
        numbers = [log["function_id"], log["maximization"]]
        for scenario in log["scenarios"]:
            names.append(scenario["path"])
            numbers.append(scenario["dimension"])
            for run in scenario["runs"]:
                numbers += [run["instance"], run["evals"], run["best"]["evals"]]
                run["best"]["y"] = float(run["best"]["y"])
        if all(isinstance(n, str) and n for n in names) and all(
            isinstance(n, int) for n in numbers
        ):
            return log
        raise ValueError("a name or a count is of the wrong type")
    except (KeyError, TypeError, ValueError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{file} is no whole IOHprofiler file ({reason}). Get it again.") from None


def _problems(logs: dict[Path, dict[str, Any]]) -> Iterator[tuple[str, int, int]]:
    for log in logs.values():
        for scenario in log["scenarios"]:
            for run in scenario["runs"]:
                yield log["function_name"], scenario["dimension"], run["instance"]


def _problem(
    log: dict[str, Any], suite: str | None, dimension: int, instance: int, sizes: Counter[str]
) -> tuple[str, Values]:
    """Its name in a study. `sizes` has each function's number of dimensions and instances."""
    function, stated = log["function_name"], str(log.get("suite")).lower()
    if suite:
        return f"{suite}/f{log['function_id']}/d{dimension}/i{instance}", Values.LOGGED
    values = Values.LOGGED if stated == OWN_SUITE else Values.COSTS
    return function + f"/d{dimension}/i{instance}" * (sizes[function] > 1), values


def _suite_of(log: dict[str, Any]) -> str | None:
    """A logger on a single problem states no suite, so the function's name and a cost must tell."""
    if (stated := str(log.get("suite")).lower()) in SUITES:
        return stated
    for scenario, suite in product(log["scenarios"][:1], ("bbob", "pbo")):
        with suppress(InputError, IndexError):
            run, size = scenario["runs"][0], scenario["dimension"]
            problem = load_problem(f"{suite}/f{log['function_id']}/d{size}/i{run['instance']}")
            if problem.study_facts()["function_name"] == log["function_name"]:
                return suite if suite == "pbo" or _has_error(problem, run["best"]) else None
    return None


def _has_error(problem: Problem, best: dict[str, Any]) -> bool:
    """False for a function that only shares BBOB's name and number, as those of SBOX do."""
    with suppress(InputError, KeyError):  # The point may be missing, or out of bounds.
        error = problem.evaluate([best["x"]])[0] - problem.optimum
        return math.isclose(error, best["y"], rel_tol=1e-4, abs_tol=1e-4)
    return True


def _read_data(file: Path) -> list[Trace]:
    """Each run's logged evaluations and values. A line of headings starts each run."""
    runs: list[list[tuple[float, float]]] = []
    column = 0
    for number, line in enumerate(_lines(file), start=1):
        cells = line.split()
        if "raw_y" in cells:
            column = cells.index("raw_y")
            runs.append([])
        elif cells:
            try:
                if not math.isnan(value := float(cells[column])):
                    runs[-1].append((int(cells[0]), value))
            except (IndexError, ValueError):
                raise InputError(
                    f"{file}, line {number:,}: cannot read {line!r:.60}. It should give "
                    "evaluations and raw_y, under those headings. Get the file again."
                ) from None
    return [Trace.of(sorted(steps)) for steps in runs]


def _lines(file: Path) -> Iterator[str]:
    with opened(file, _MOST_BYTES) as data:
        for block in text_blocks(data, file, []):
            yield from block.splitlines()


def _record(run: dict[str, Any], logged: Trace, sign: int) -> RunRecord:
    """A logger may skip improvements or log other evaluations, so the stated best is added."""
    values, found_at, best = dict(logged.steps()), run["best"]["evals"], float(run["best"]["y"])
    if math.isclose(values.get(found_at, best), best, abs_tol=_ROUNDING):
        values[found_at] = best
    trace = Trace.of([(at, sign * value) for at, value in sorted(values.items())]).improvements()
    return RunRecord(
        best_cost=float(np.min(trace.costs, initial=np.inf)),
        evaluations=run["evals"],
        trace=trace,
        repeatable=None,
        stopped_early=False,
    )
