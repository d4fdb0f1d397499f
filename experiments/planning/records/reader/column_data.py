"""A column of records, gathered chunk by chunk into arrays that stay small."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .....framework.support.arrays import Bools, Floats, Ints
from .....problems.readers.parsing.grid import clean
from .....problems.readers.parsing.values import read_name

_DEGREES = re.compile(
    r"([NSEW+-]?)\s*(\d+(?:\.\d*)?)\s*(?:[°º]\s*(?:([\d.]+)\s*['\u2032’]\s*(?:([\d.]+)\s*[\"″”]?)?)?)?\s*([NSEW]?)"
)


class Labels:
    """A column's distinct values, and for each row the index (code) of its own."""

    def __init__(self) -> None:
        self._known: dict[Any, int] = {}
        self._parts: list[Ints] = []

    def add(self, cells: Sequence[Any]) -> None:
        codes, found = pd.factorize(np.array(cells, dtype=object))
        known = [self._known.setdefault(clean(cell), len(self._known)) for cell in found]
        blank = self._known.setdefault(None, len(self._known)) if (codes < 0).any() else 0
        self._parts.append(np.array([*known, blank], dtype=np.int32)[codes])

    def __len__(self) -> int:
        return len(self._known)

    @property
    def values(self) -> list[Any]:
        return list(self._known)

    @property
    def names(self) -> list[str]:
        return list(map(read_name, self._known))

    @property
    def codes(self) -> Ints:
        self._parts = [np.concatenate(self._parts)]
        return self._parts[0]

    def each(self, by_value: Sequence[Any] | Floats) -> Any:
        """Spread one entry for each distinct value into one for each row."""
        return np.asarray(by_value)[self.codes]

    def among(self, rows: Bools, with_blank: bool = False) -> list[str]:
        """The names that these rows have, the commonest first, and each in one spelling."""
        uses = np.bincount(self.codes[rows], minlength=len(self._known))
        names = self.names
        found = dict[str, str]()
        for code in np.argsort(-uses, kind="stable")[: np.count_nonzero(uses)]:
            found.setdefault(names[code].casefold(), names[code])
        return [name for name in found.values() if name or with_blank]


class Degrees:
    """Coordinates, and NaN where a cell has none."""

    def __init__(self) -> None:
        self._parts: list[Floats] = []
        self.sample: Any = None
        """The first cell that is not blank."""

    def add(self, cells: Sequence[Any]) -> None:
        self.sample = self.sample or next(filter(None, map(clean, cells)), None)
        try:
            self._parts.append(np.array(cells, dtype=float))
        except (ValueError, TypeError):
            self._parts.append(np.array(list(map(degrees_in, cells))))

    @property
    def values(self) -> Floats:
        found = np.concatenate(self._parts)
        return np.where(np.isfinite(found), found, np.nan)


def degrees_in(cell: Any) -> float:
    """From `-122.39`, `122,39 W` or `122°23'24"W`; otherwise NaN."""
    text = str(clean(cell)).replace(",", ".").replace("−", "-").lstrip("'")
    try:
        return float(text)
    except ValueError:
        found = _DEGREES.fullmatch(text.upper())
    if not found or any(part and part.count(".") > 1 for part in found.groups()):
        return math.nan
    size = sum(
        float((part or "0").rstrip(".") or 0) / 60**n for n, part in enumerate(found.groups()[1:4])
    )
    return -size if set(found[1] + found[5]) & set("SW-") else size
