"""The kinds of variable that a problem can have."""

import math
import numbers
from collections.abc import Iterable, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .design_text import Value, design_text, parse_design
from .support.errors import InputError

LARGEST_WHOLE = 2**52
"""Optimizers compute with floats, which hold every whole number only up to here."""
_LARGEST_REAL = 1e150  # the square of a range must not overflow
_MOST_PERMUTED = 100_000


@dataclass(frozen=True)
class Integer:
    """A whole number.

    Args:
        lower: Its least value.
        upper: Its greatest value.

    Raises:
        InputError: If the bounds are not whole numbers in order.
    """

    lower: int
    upper: int

    def __post_init__(self) -> None:
        _require_bounds(self, LARGEST_WHOLE)
        if self.lower % 1 or self.upper % 1:
            raise InputError(f"{self}: the bounds must be whole numbers. For others, use Real.")


@dataclass(frozen=True)
class Real:
    """Any number between two bounds.

    Args:
        lower: Its least value.
        upper: Its greatest value.

    Raises:
        InputError: If the bounds are not finite numbers in order.
    """

    lower: float
    upper: float

    def __post_init__(self) -> None:
        _require_bounds(self, _LARGEST_REAL)


class Choice:
    """One of several labels, which have no order. A design holds its position among them.

    Args:
        labels: Texts, numbers or any other objects. They must differ when written.

    Raises:
        InputError: If there are none, or two are written alike.
    """

    lower = 0

    def __init__(self, labels: Iterable[Any]) -> None:
        # A set's order may change from one process to the next, and with it every result.
        if isinstance(labels, str | Set) or not isinstance(labels, Iterable):
            raise InputError(f'Choice needs a list, such as ["fixed", "door"], not {labels!r:.60}.')
        self.labels = tuple(labels.tolist() if isinstance(labels, np.ndarray) else labels)
        self.upper = len(self.labels) - 1
        if not self.labels:
            raise InputError("Choice needs at least one label.")
        if len(self._positions) < len(self.labels) or any(len(k) != 1 for k in self._positions):
            raise InputError(
                f"{self!r:.80}: a design could not tell these labels apart in writing. Give each "
                "once, and none that is blank or reads as several numbers."
            )

    def __repr__(self) -> str:
        return f"Choice({list(self.labels)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Choice) and self.written == other.written

    def __hash__(self) -> int:
        return hash(self.written)

    @cached_property
    def written(self) -> tuple[Value, ...]:
        """The labels as a design writes them."""
        return tuple(map(_written, self.labels))

    def position(self, label: Any) -> int | None:
        """That of a label, or of its written form; None if it is neither."""
        return self._positions.get(_as_read(label))

    @cached_property
    def _positions(self) -> dict[tuple[Value, ...], int]:
        return {_as_read(label): position for position, label in enumerate(self.labels)}


@dataclass(frozen=True)
class Permutation:
    """An order of items. A design holds each of 0 to `items` - 1 once, and no other variable.

    Args:
        items: How many there are.

    Raises:
        InputError: If that is not a whole number from 1 to 100,000.
    """

    items: int

    def __post_init__(self) -> None:
        if not (isinstance(self.items, numbers.Integral) and 1 <= self.items <= _MOST_PERMUTED):
            raise InputError(
                f"Permutation needs a number of items from 1 to {_MOST_PERMUTED:,}, not "
                f"{self.items!r:.60}."
            )


Variable = Integer | Real | Choice | Permutation
Kind = type[Variable]

KINDS: dict[Kind, str] = {
    Integer: "integers",
    Real: "real variables",
    Choice: "choices",
    Permutation: "permutations",
}
"""Each kind, and what messages call it."""


def _require_bounds(variable: Integer | Real, largest: float) -> None:
    bounds = variable.lower, variable.upper
    if not all(isinstance(b, numbers.Real) and abs(b) < largest for b in bounds):
        raise InputError(f"{variable}: the bounds must be numbers under {largest:.3g} in size.")
    if variable.lower > variable.upper:
        raise InputError(f"{variable}: the lower bound is above the upper.")


def _written(label: Any) -> Value:
    label = label.item() if isinstance(label, np.generic) else label
    if type(label) in (int, str) or (type(label) is float and math.isfinite(label)):
        return label
    return str(getattr(label, "__name__", label))


def _as_read(label: Any) -> tuple[Value, ...]:
    """What is left of a label once it has been written in a design, and read again."""
    return tuple(value for value in parse_design(design_text([_written(label)])) if value != "")
