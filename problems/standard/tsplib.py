"""The travelling salesman problem, from a file in the format of TSPLIB (Reinelt, 1991)."""

import io
import logging
import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...framework import InputError, Permutation, Problem
from ...framework.support.arrays import Floats
from ...framework.support.text import MAX_FILE_BYTES, text_blocks
from ...framework.support.wording import count, listed
from ..readers.parsing.answers import Answers
from ..readers.parsing.containers import require_small, unpacked
from ..readers.parsing.questions import Context
from .tsplib_distances import FORMULAS, TRIANGLES

_log = logging.getLogger("mixbus")


class TravellingSalesman(Problem):
    """The length of a closed tour. City 1 of the file is item 0 of a design."""

    def __init__(self, path: Path) -> None:
        file = _File(path)
        self._name, self._kind = f"tsplib/{path.name}", file.word("EDGE_WEIGHT_TYPE")
        if self._kind != "EXPLICIT" and self._kind not in FORMULAS:
            known = listed([*FORMULAS, "EXPLICIT"], most=20)
            raise InputError(f"{path}: EDGE_WEIGHT_TYPE is {self._kind!r}. mixbus reads {known}.")
        super().__init__(variables=Permutation(file.cities))
        is_explicit = self._kind == "EXPLICIT"
        self._numbers = file.distances() if is_explicit else file.places(2 + ("3D" in self._kind))

    def __repr__(self) -> str:
        return self._name

    def evaluate(self, X: ArrayLike) -> Floats:
        here = self.validate(X)
        there = np.roll(here, -1, axis=1)
        if self._kind == "EXPLICIT":
            return self._numbers[here, there].sum(axis=1)
        return FORMULAS[self._kind](self._numbers[here], self._numbers[there]).sum(axis=1)


def _text(path: Path, notes: list[str]) -> str:
    """TSPLIB is distributed as gzip, so the file may be packed."""
    context = Context(str(path), Answers())
    with unpacked(path, MAX_FILE_BYTES, context) as (file, _):
        require_small(len(data := file.read(MAX_FILE_BYTES + 1)), MAX_FILE_BYTES, context)
    return "".join(text_blocks(io.BytesIO(data), path, notes))


class _File:
    """Lines of `KEYWORD : value`, and sections of numbers that each follow a keyword."""

    def __init__(self, path: Path) -> None:
        self._path, notes = path, list[str]()
        self._words, self._sections = dict[str, str](), dict[str, list[float]]()
        self._parse(_text(path, notes))
        for note in notes:
            _log.warning("%s", note)
        if (kind := self._words.get("TYPE", "TSP")) not in ("TSP", "ATSP"):
            raise InputError(f"{path}: TYPE is {kind!r}, but must be TSP or ATSP.")
        if "FIXED_EDGES_SECTION" in self._sections:
            raise InputError(f"{path} has a FIXED_EDGES_SECTION, which mixbus cannot keep to.")
        if not re.fullmatch("[0-9]{1,6}", size := self.word("DIMENSION")) or int(size) < 2:
            raise InputError(f"{path}: DIMENSION is {size!r:.40}, but must be from 2 to 100,000.")
        self.cities = int(size)

    def word(self, keyword: str) -> str:
        if not self._words.get(keyword):
            raise InputError(f"{self._path} has no {keyword}. Is it a TSPLIB file?")
        return self._words[keyword]

    def places(self, axes: int) -> Floats:
        """(cities, axes), in the order of the cities' numbers."""
        rows = self._section("NODE_COORD_SECTION", self.cities * (1 + axes)).reshape(-1, 1 + axes)
        rows = rows[rows[:, 0].argsort()]
        if (np.diff(rows[:, 0]) != 1).any():
            raise InputError(
                f"{self._path}: each line of NODE_COORD_SECTION must have a city's number, from 1 "
                f"to {self.cities:,}, and {axes} coordinates. A number is missing or repeated."
            )
        return rows[:, 1:]

    def distances(self) -> Floats:
        """(from, to)."""
        layout, n = self.word("EDGE_WEIGHT_FORMAT"), self.cities
        if layout == "FULL_MATRIX":
            return self._section("EDGE_WEIGHT_SECTION", n * n).reshape(n, n)
        if layout not in TRIANGLES:
            known = listed(["FULL_MATRIX", *TRIANGLES], most=20)
            raise InputError(f"{self._path}: EDGE_WEIGHT_FORMAT is {layout!r}. It may be {known}.")
        indices, offset = TRIANGLES[layout]
        numbers = self._section("EDGE_WEIGHT_SECTION", n * (n + 1) // 2 - n * abs(offset))
        (rows, columns), matrix = indices(n, offset), np.zeros((n, n))
        matrix[rows, columns] = matrix[columns, rows] = numbers
        return matrix

    def _section(self, keyword: str, length: int) -> Floats:
        numbers = np.array(self._sections.get(keyword, []))
        if len(numbers) != length:
            raise InputError(
                f"{self._path}: {keyword} has {count(len(numbers), 'number')}, but a DIMENSION of "
                f"{self.cities:,} needs {length:,}. Mend the one or the other."
            )
        return numbers

    def _parse(self, text: str) -> None:
        section: list[float] | None = None
        for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
            if match := re.match(r"([A-Za-z_]+)\s*:?\s*", line):
                keyword, line = match[1].upper(), line[match.end() :]
                if not keyword.endswith("_SECTION"):
                    self._words[keyword], section = "".join(line.upper().split()[:1]), None
                    continue
                section = self._sections.setdefault(keyword, [])
            if section is not None and (values := _numbers(line)) is not None:
                section += values
            elif line:
                raise InputError(
                    f"{self._path}, line {number:,}: cannot read {line!r:.60}. Numbers belong in a "
                    "section, with decimal points, and with spaces between them."
                )


def _numbers(line: str) -> list[float] | None:
    try:
        values = list(map(float, line.split()))
    except ValueError:
        return None
    return values if all(map(math.isfinite, values)) else None
