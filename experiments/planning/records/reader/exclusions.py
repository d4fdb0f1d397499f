"""Which rows are still in use, and why each of the others was left out."""

from typing import NamedTuple

import numpy as np

from .....framework.support.arrays import Bools, Ints


class LeftOut(NamedTuple):
    rows: int
    first: int
    """The place of one of them in the table."""


class Exclusions:
    """A row is left out once, for the first reason that applies. `places` are in the table."""

    def __init__(self, places: Ints) -> None:
        self.places = places
        self.used: Bools = np.ones(len(places), dtype=bool)
        self.left_out: dict[str, LeftOut] = {}

    def leave_out(self, rows: Bools, reason: str) -> None:
        if (leaving := rows & self.used).any():
            before = self.left_out.get(reason, LeftOut(0, self.first(leaving)))
            self.left_out[reason] = before._replace(rows=before.rows + int(leaving.sum()))
            self.used &= ~leaving

    def first(self, rows: Bools) -> int:
        return int(self.places[rows.argmax()])
