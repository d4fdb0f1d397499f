"""Which rows of records are still in use, and why each of the others was left out."""

import numpy as np

from .....framework.support.arrays import Bools, Ints


class Exclusions:
    """Each row is left out at most once, for the first reason that applies to it.

    `places` has each row's index in the file. Keeping every row's reason lets any column, such
    as the riders, be added up by reason.
    """

    def __init__(self, places: Ints) -> None:
        self.places = places
        self.used: Bools = np.ones(len(places), dtype=bool)
        self._codes: dict[str, int] = {}
        self._code_of_row = np.full(len(places), -1, dtype=np.int8)

    def leave_out(self, rows: Bools, reason: str) -> None:
        if (leaving := rows & self.used).any():
            self._code_of_row[leaving] = self._codes.setdefault(reason, len(self._codes))
            self.used &= ~leaving

    def by_reason(self) -> dict[str, Bools]:
        return {reason: self._code_of_row == code for reason, code in self._codes.items()}

    def first(self, rows: Bools) -> int:
        """The place in the file of the first of these rows."""
        return int(self.places[rows.argmax()])
