"""The benchmark suite's proven optima: looking them up, and proving them again."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from ...framework import InputError, Problem, Result, solve
from ...framework.control import checked_target, means_optimum
from ...framework.plugins.registry import is_built_in
from ...framework.support.digests import digest
from ...framework.support.tolerance import reaches
from ...framework.support.wording import suggest
from ...problems import OPERATIONS, Operation, load_scenario
from ...problems.readers.load import DATA

STORED_OPTIMA = DATA / "suite" / "optima.json"


def stored_optimum(problem: Problem) -> float | None:
    """The optimum, if the problem is one of the suite's under any name."""
    if isinstance(problem, Operation) and is_built_in(type(problem)):
        dispatch = "joint" if problem.dispatch == "direct" else problem.dispatch  # one optimum
        key = (_inputs_digest(problem), problem.name, dispatch)
        for record in stored_optima():
            if (record["inputs"], record["operation"], record["dispatch"]) == key:
                return float(
                    type(problem)(problem.scenario, dispatch).evaluate(record["design"])[0]
                )
    return None


def target_cost(problem: Problem, target: Any, proof_seconds: float) -> float | None:
    """As `checked_target`, but a stored optimum need not be proven again."""
    if means_optimum(target) and (stored := stored_optimum(problem)) is not None:
        return stored
    return checked_target(problem, target, proof_seconds)


def proven_optimum(problem: Operation) -> Result:
    """Prove the optimum, however long it takes."""
    result = solve(problem, "exact[time_limit=86400]")
    if not result.proven_optimal:
        raise RuntimeError(f"{problem} on {problem.scenario.source} was not proven.")
    return result


@cache
def stored_optima() -> list[dict[str, Any]]:
    """A record per scenario, operation and dispatch rule of the suite."""
    return json.loads(STORED_OPTIMA.read_text(encoding="utf-8"))["optima"]


def stored_optima_of(scenarios: Sequence[str]) -> list[dict[str, Any]]:
    """The records of these scenarios; of all, if none is named."""
    known = dict.fromkeys(record["scenario"] for record in stored_optima())
    for name in scenarios:
        if name not in known:
            raise InputError(f"No optimum is stored for {name!r}. {suggest(name, known)}")
    return [record for record in stored_optima() if record["scenario"] in (scenarios or known)]


def prove_again(records: list[dict[str, Any]]) -> Iterator[tuple[dict[str, Any], bool]]:
    """A fresh record for each stored one, and whether the two agree."""
    for stored in records:
        fresh = optimum_record(stored["scenario"], stored["operation"], stored["dispatch"])
        agrees = reaches(fresh["cost"], stored["cost"]) and reaches(stored["cost"], fresh["cost"])
        yield fresh, agrees and fresh["inputs"] == stored["inputs"]


def optimum_record(scenario: str, operation: str, dispatch: str) -> dict[str, Any]:
    """Prove an optimum, and describe it as it is stored."""
    problem = OPERATIONS[operation](load_scenario(scenario), dispatch)
    result = proven_optimum(problem)
    return {
        "scenario": scenario,
        "operation": operation,
        "dispatch": dispatch,
        "cost": result.cost,
        "inputs": _inputs_digest(problem),
        "design": result.x.tolist(),
    }


def optima_json(records: list[dict[str, Any]]) -> str:
    """The stored form: one record a line."""
    lines = ",\n".join(json.dumps(record, separators=(",", ":")) for record in records)
    return f'{{"format_version": 1, "optima": [\n{lines}\n]}}\n'


def _inputs_digest(problem: Operation) -> str:
    return digest(problem.scenario.resolved(problem.services()))
