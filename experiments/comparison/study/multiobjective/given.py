"""The reference front and point that a study, or the problem itself, gives."""

import csv
import operator
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .....framework import InputError, Problem
from .....framework.problem import objective_count
from .....framework.support.arrays import Floats
from .....framework.support.text import read_text
from ..settings import StudySettings

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|sep=")  # but not a spreadsheet's error, such as #REF!
# A word, but not a missing value, or a number with a letter typed for its first digit.
_HEADING = re.compile(r"(?!(n/?a|null|none)\s*$|[oli]([.,]\d|\s*$))[^\W\d]", re.IGNORECASE)
_MOST_POINTS = 100_000


def given_references(
    settings: StudySettings, name: str, problem: Problem, folder: Path
) -> dict[str, Any]:
    """Any `reference_front` and `reference_point` for the problem, in types that JSON has."""
    objectives, found = objective_count(problem), dict[str, Floats]()
    for key in ("reference_front", "reference_point"):
        value = getattr(settings, key)
        value = value.get(name) if isinstance(value, Mapping) else value
        if value is not None and objectives == 1:
            raise InputError(f"{name} has one objective, so it can have no {key}. Leave that out.")
        if (
            objectives > 1
            and (value := getattr(problem, key) if value is None else value) is not None
        ):
            is_file = isinstance(value, str | Path) and key == "reference_front"
            rows = _read_front(folder / value) if is_file else value
            found[key] = _checked(rows, objectives, key == "reference_front", f"{name}: {key}")
    if (
        len(found) == 2
        and not (found["reference_front"] < found["reference_point"]).all(axis=1).any()
    ):
        raise InputError(
            f"{name}: no point of the reference front is below the reference_point on every "
            "objective, so every hypervolume would be 0. Raise it; all objectives are minimised."
        )
    return {key: values.tolist() for key, values in found.items()}


def _checked(given: Any, objectives: int, is_front: bool, where: str) -> Floats:
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    is_shaped = values.ndim == 1 + is_front and values.shape[-1] == objectives and values.size
    if not (is_shaped and np.isfinite(values).all()):
        what = "a file or a list of points, each with" if is_front else "a list of"
        raise InputError(f"{where} must be {what} {objectives} finite numbers, one an objective.")
    if len(values) > _MOST_POINTS:
        raise InputError(f"{where} has {len(values):,} points, over the limit of {_MOST_POINTS:,}.")
    return values


def _read_front(path: Path) -> list[list[float]]:
    """A point a line, under any one line of headings."""
    text = read_text(path, [])
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), start=1)]
    lines = [(n, line) for n, line in lines if line.strip(",;") and not _COMMENT.match(line)]
    # With semicolons or tabs between the numbers, a comma within one is its decimal mark.
    delimiter = next((mark for mark in ";\t," if lines and mark in lines[-1][1]), " ")
    points = []
    for number, line in lines:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        try:
            points.append(
                [float(each.replace(",", ".").replace("−", "-")) for each in fields if each]
            )
        except ValueError:
            if number != lines[0][0] or not all(_HEADING.match(each) for each in fields if each):
                raise InputError(
                    f"{path}, line {number:,}: cannot read {line!r:.60}. Give only a number for "
                    "each objective, under any one line of words."
                ) from None
    if points[1:] and _is_numbered_headings(lines[0][1], delimiter, points):
        raise InputError(
            f"{path}, line {lines[0][0]:,}: {lines[0][1]!r:.60} beats other points, so it seems to "
            "number the columns, as pandas does. Remove it, or write it with decimal points."
        )
    return points


def _is_numbered_headings(line: str, delimiter: str, points: list[list[float]]) -> bool:
    first, *others = points
    is_numbering = line.split(delimiter) == list(map(str, range(len(first))))
    return is_numbering and any(
        other != first and all(map(operator.le, first, other)) for other in others
    )
