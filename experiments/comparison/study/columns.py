"""The columns of a study's DataFrames, in the order in which they were released."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import Any

import pandas as pd

from ....framework.design_text import read_value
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


def with_options(runs: pd.DataFrame, algorithms: Mapping[str, Entry]) -> pd.DataFrame:
    """The runs, with a column for each option that a grid varies.

    It is filled for that optimizer's every specification. A name that is taken gets `option_`.
    """
    values = defaultdict[str, dict[str, Any]](dict)
    varied = {
        (name.partition("[")[0], option): None
        for name, entry in algorithms.items()
        for option in (entry.get("grid") or {}).get("options", ())
    }
    for (optimizer, option), (name, entry) in product(varied, algorithms.items()):
        if name.partition("[")[0] == optimizer:
            written = (entry.get("grid") or {}).get("options", {}).get(option)
            value = entry["options"].get(option)  # An option with an alias is only as written.
            is_text = written and not isinstance(value, int | float)
            values[option][name] = read_value(written) if is_text else value
    taken = {*RUN_COLUMNS, "hypervolume", "igd_plus", "points"}
    return runs.assign(
        **{
            f"option_{option}" if option in taken else option: runs["algorithm"].map(by_name)
            for option, by_name in values.items()
        }
    )


def naming_cells(problem: Entry) -> dict[str, str]:
    """The parts of a problem's name. They are empty unless its `study_facts` give them."""
    return {key: problem.get(key, "") for key in _NAMING}


def describing_cells(problem: Entry) -> dict[str, str]:
    """All that a row of runs says of its problem, beyond the name."""
    return {key: problem.get(key, "") for key in _DESCRIBING}
