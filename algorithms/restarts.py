"""One rule for when a population has stalled, so that every optimizer restarts on equal terms."""

import math
from typing import Annotated

from pydantic import Field

from ..framework import Tune

Patience = Annotated[int, Tune(10, 300, log=True), Field(ge=1)]
"""An option: generations without a better best, after which the optimizer starts afresh."""


class Stall:
    """Counts one population's generations since its best score last fell."""

    def __init__(self, patience: float) -> None:
        self._patience, self._best, self._idle = patience, math.inf, 0

    def has_lasted(self, score: float) -> bool:
        """Take a generation's best score, and say whether the patience has run out."""
        self._idle = 0 if score < self._best else self._idle + 1
        self._best = min(self._best, score)
        return self._idle >= self._patience
