"""The columns of a study's DataFrames, in the order in which they were released."""

from ..runner.records import Entry

_NAMING = ["scenario", "operation"]
_DESCRIBING = [*_NAMING, "dispatch"]

RUN_COLUMNS = [
    *_NAMING, "algorithm", "run", "seed", "best_cost", "evaluations", "dispatch", "budget",
    "distinct", "feasible", "reference_cost", "reference_kind", "gap", "success",
    "evaluations_to_target", "seconds", "design", "error", "problem", "violation",
    "repeatable", "seconds_to_target", "source",
]  # fmt: skip
FRONT_RUN_COLUMNS = [
    *_NAMING, "algorithm", "run", "seed", "evaluations", "dispatch", "budget",
    "distinct", "feasible", "seconds", "error", "problem", "violation", "repeatable", "source",
]  # fmt: skip
FRONT_SUMMARY_COLUMNS = [
    *_NAMING,
    "problem",
    "algorithm",
    "runs",
    "failed",
    "infeasible",
    "seconds",
]
TRACE_COLUMNS = [*_NAMING, "algorithm", "run", "evaluation", "cost", "problem"]
PAIR_COLUMNS = [*_NAMING, "first", "second", "a12", "p_value", "p_holm", "outcome", "problem"]


def naming_cells(problem: Entry) -> dict[str, str]:
    """The parts of a problem's name. They are empty unless its `study_facts` give them."""
    return {key: problem.get(key, "") for key in _NAMING}


def describing_cells(problem: Entry) -> dict[str, str]:
    """All that a row of runs says of its problem, beyond the name."""
    return {key: problem.get(key, "") for key in _DESCRIBING}
