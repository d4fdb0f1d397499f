"""Problems by name, such as `bbob/f8/d10/i3`, and names that stand for many."""

import math
import re
from itertools import product
from pathlib import Path
from typing import Any

from ...framework import InputError, Problem
from ...framework.design_text import read_value
from ...framework.problem import declared_optimum, make_problem
from ...framework.support.paths import seen_from
from ...framework.support.wording import suggest
from ..readers.load import TABLE_SUFFIXES
from .pymoo_problems import NamedPymooProblem
from .suites import SUITES
from .tsplib import TravellingSalesman

SUMMARIES = {
    "bbob/f1-24/dN/iN": "BBOB's noiseless functions of real variables, from ioh",
    "bbob-mixint/f1-24/dN/iN": "The same with four variables in five whole, from COCO",
    "pbo/f1-25/dN": "IOHprofiler's functions of bits, negated, from ioh",
    "cec2014/f1-30/dN": "The CEC 2014 competition's functions, from minionpy",
    "cec2017/f1-30/dN": "Those of 2017",
    "cec2022/f1-12/dN": "Those of 2022",
    "pymoo/NAME": "pymoo's problems, such as g4, zdt1 or wfg1[n_var=8,n_obj=3]",
    "tsplib/PATH.tsp": "A TSPLIB file, or its .gz; add [optimum=7542] if that is known",
}
"""The forms of the names, for `mixbus list`."""

_FAMILIES = [name.partition("/")[0] for name in SUMMARIES]
_MOST_EXPANDED = 20_000


def load_problem(name: str, *, optimum: float | None = None) -> Problem:
    """A standard problem, or a registered one.

    Args:
        name: Such as `bbob/f8/d10/i3`, `bbob-mixint/f1/d5/i1`, `pbo/f1/d100`, `pymoo/g4` or
            `tsplib/berlin52.tsp`.
        optimum: The least cost, in place of any that the problem declares.

    Returns:
        The problem, for `solve` or a study.

    Raises:
        InputError: If there is no such problem, or its package is not installed.

    Example:
        >>> from mixbus.problems import load_problem
        >>> load_problem("pymoo/g1").optimum
        -15.0
    """
    if not is_standard(name):
        require_registered(name)
    problem = _standard_problem(name) if is_standard(name) else make_problem(name)
    if optimum is not None:
        problem.optimum = optimum
    declared_optimum(problem)
    return problem


def is_standard(name: Any) -> bool:
    """Whether it has the form of a standard problem's name, and not that of a scenario's file."""
    if not isinstance(name, str):
        return False
    is_packed_tour = _family(name) == "tsplib" and name.lower().endswith("tsp.gz")
    is_scenario = name.lower().endswith((".toml", *TABLE_SUFFIXES)) and not is_packed_tour
    return "/" in name and _family(name) in _FAMILIES and not is_scenario


def expanded(name: str) -> list[str]:
    """The problems that a standard name stands for, given ranges such as `f1-24` or `d5,10`."""
    family, rest, options = _split(name)
    if family == "tsplib":
        return [f"{family}/{rest}{options}"]
    parts = [_alternatives(part, name) for part in rest.lower().replace(" ", "").split("/")]
    if (number := math.prod(map(len, parts))) > _MOST_EXPANDED:
        raise InputError(f"{name} is {number:,} problems, over the limit of {_MOST_EXPANDED:,}.")
    return ["/".join([family, *chosen]) + options for chosen in product(*parts)]


def relocated(name: str, folder: Path, base: Path | None = None) -> str:
    """The name, for a file that is in `folder`. Its path is relative to any `base`."""
    if not is_standard(name) or _family(name) != "tsplib":
        return name
    family, path, options = _split(name)
    found = (folder / path).resolve()
    return f"{family}/{seen_from(base, found) if base else found.as_posix()}{options}"


def _standard_problem(name: str) -> Problem:
    first, *others = expanded(name)
    if others:
        raise InputError(
            f"{name} stands for {len(others) + 1:,} problems. Name one, such as {first}, or list "
            "them in a study."
        )
    family, rest, written = _split(first)
    options = _options(written, name)
    optimum = options.pop("optimum", None)
    if options and family != "pymoo":
        raise InputError(f"{name}: the only option is optimum, not {next(iter(options))!r}.")
    if family == "tsplib":
        problem = TravellingSalesman(Path(rest))
    elif family == "pymoo":
        problem = NamedPymooProblem(first, rest, options)
    else:
        problem = _suite_function(family, rest)
    if optimum is not None:
        problem.optimum = optimum
    return problem


def _suite_function(suite: str, rest: str) -> Problem:
    if not (match := re.fullmatch(r"f([0-9]{1,9})/d([0-9]{1,9})(?:/i([0-9]{1,9}))?", rest)):
        raise InputError(
            f"Cannot read {suite}/{rest}. Give the function, the dimension and any instance, as in "
            f"{suite}/f8/d10{'/i1' * (len(SUITES[suite].instances) > 1)}."
        )
    return SUITES[suite](int(match[1]), int(match[2]), int(match[3]) if match[3] else None)


def _family(name: str) -> str:
    return name.partition("/")[0].strip().lower()


def _split(name: str) -> tuple[str, str, str]:
    """The family, the rest, and any options with their brackets."""
    rest = name.partition("/")[2].strip()
    options = re.search(r"\[[^\[\]]*\]$", rest)
    if not options:
        return _family(name), rest, ""
    return _family(name), rest[: options.start()].strip(), options[0]


def _options(written: str, name: str) -> dict[str, Any]:
    items = [item.partition("=") for item in written[1:-1].split(",") if item.strip()]
    options = {key.strip(): value.strip() for key, _, value in items if key.strip()}
    if len(options) < len(items) or not all(options.values()):
        raise InputError(f"Cannot read the options of {name}. Write each once, as in [n_var=10].")
    truths = {"true": True, "false": False}
    return {key: truths.get(text.lower(), read_value(text)) for key, text in options.items()}


def _alternatives(part: str, name: str) -> list[str]:
    """`f1,3-5` gives f1, f3, f4 and f5."""
    span = "[0-9]{1,9}(?:-[0-9]{1,9})?"
    if not (match := re.fullmatch(f"([a-z_]+)({span}(?:,{span})*)", part.replace("–", "-"))):
        return [part]
    numbers: list[int] = []
    for each in match[2].split(","):
        first, last = int(each.partition("-")[0]), int(each.rpartition("-")[2])
        if not first <= last < first + _MOST_EXPANDED - len(numbers):
            raise InputError(f"{name}: a range must rise, and be under {_MOST_EXPANDED:,} long.")
        numbers += range(first, last + 1)
    return [f"{match[1]}{number}" for number in numbers]


def require_registered(name: Any) -> None:
    """Refuse a name whose suite seems misspelt."""
    if isinstance(name, str) and "/" in name:
        raise InputError(f"{name!r} is of no known suite. {suggest(_family(name), _FAMILIES)}")
