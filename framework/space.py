"""All the designs that a problem's variables allow."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .design_text import Value
from .support.arrays import Bools, Designs, Floats, Ints, frozen
from .support.errors import InputError
from .support.wording import count, listed
from .variables import LARGEST_WHOLE, Choice, Integer, Kind, Permutation, Real, Variable

Variables = Mapping[str, Variable] | Iterable[Variable] | Variable

_FEW_VALUES = 50
_MOST_VALUES_REMEMBERED = 100_000


class Space:
    """Samples, validates, compares and counts designs. `Objective.space` gives a problem's.

    Designs are the rows of one array: of floats if any variable is real, and otherwise integers.

    Attributes:
        lower: Each column's least value.
        upper: Each column's greatest value.
        names: Each column's name.
        columns: For each kind of variable that it has, the positions of those columns.
        is_real: For each column, whether it is a real variable.
        choices: The `Choice` of each column that is one, by position.
    """

    def __init__(
        self,
        lower: Designs,
        upper: Designs,
        names: Sequence[str],
        columns: Mapping[Kind, Ints],
        choices: Mapping[int, Choice],
    ) -> None:
        self.columns = {kind: frozen(places) for kind, places in columns.items() if len(places)}
        self._dtype = np.dtype(np.float64 if Real in self.columns else np.int64)
        self.lower: Designs = frozen(lower.astype(self._dtype))
        self.upper: Designs = frozen(upper.astype(self._dtype))
        self.names, self.choices = tuple(names), dict(choices)
        self.is_real: Bools = np.zeros(len(lower), bool)
        self.is_real[self.columns.get(Real, [])] = True
        self._has_whole_numbers = not self.is_real.all()
        self._latest_valid = b""

    def __len__(self) -> int:
        return len(self.lower)

    def __reduce__(self) -> tuple[Any, ...]:
        # Without what is cached, so that using a problem does not change its fingerprint.
        return Space, (self.lower, self.upper, self.names, self.columns, self.choices)

    @classmethod
    def of_integers(
        cls, lower: ArrayLike, upper: ArrayLike, names: Sequence[str] | None
    ) -> "Space":
        """The whole numbers between these bounds."""
        lower, upper = _whole_bounds(lower, "lower"), _whole_bounds(upper, "upper")
        names = _numbered(len(lower)) if names is None else tuple(names)
        if not len(lower) == len(upper) == len(names):
            raise InputError("lower, upper and names must have one entry per variable.")
        for at in np.flatnonzero(lower > upper):
            raise InputError(
                f"{names[at]}: the lower bound {lower[at]} is above the upper, {upper[at]}."
            )
        return cls(lower, upper, names, {Integer: np.arange(len(lower))}, {})

    @classmethod
    def of(cls, variables: Variables, names: Sequence[str] | None = None) -> "Space":
        """The space of one variable, of a list of them, or of a mapping from their names."""
        if isinstance(variables, Mapping):
            names, variables = list(map(str, variables)), variables.values()
        given: list[Any] = list(variables) if isinstance(variables, Iterable) else [variables]
        if not given or not all(isinstance(each, Variable) for each in given):
            raise InputError(
                "variables must list mixbus's Integer, Real or Choice for each, as in "
                f"[Real(-5, 5)] * 10, or be one Permutation. It is {given!r:.80}."
            )
        if any(isinstance(each, Permutation) for each in given):
            if len(given) > 1:
                raise InputError("A Permutation cannot share a problem with other variables.")
            items, stem = np.arange(given[0].items), f"{names[0]}_" if names else "x"
            last = np.full_like(items, items[-1])
            return cls(0 * items, last, _numbered(len(items), stem), {Permutation: items}, {})
        names = _numbered(len(given)) if names is None else names
        if len(set(names)) != len(given):
            raise InputError("names must have one entry per variable, and no repeats.")
        lower, upper = np.array([(each.lower, each.upper) for each in given], float).T
        columns: dict[Kind, Ints] = {
            kind: np.flatnonzero([isinstance(each, kind) for each in given])
            for kind in (Integer, Real, Choice)
        }
        return cls(lower, upper, names, columns, {at: given[at] for at in columns[Choice].tolist()})

    def part(self, columns: Ints) -> "Space":
        """The space of these columns alone."""
        kept = columns.tolist()
        return Space(
            self.lower[columns],
            self.upper[columns],
            [self.names[at] for at in kept],
            {kind: np.flatnonzero(np.isin(columns, old)) for kind, old in self.columns.items()},
            {new: self.choices[old] for new, old in enumerate(kept) if old in self.choices},
        )

    @cached_property
    def size(self) -> int | float:
        """How many designs there are; infinite if any variable is real."""
        return math.inf if Real in self.columns else math.prod(self._radices.tolist())

    def sample(self, rng: np.random.Generator, n: int) -> Designs:
        """So many uniform draws."""
        shape = n, len(self)
        if Permutation in self.columns:
            return rng.random(shape).argsort(axis=1)
        if Real not in self.columns:
            return rng.integers(self.lower, self.upper, shape, endpoint=True)
        margin = 0.5 * ~self.is_real  # so that the bounds are drawn as often as other whole numbers
        return self.nearest(rng.uniform(self.lower - margin, self.upper + margin, shape))

    def nearest(self, values: Floats) -> Designs:
        """The values within the bounds, and rounded where they must be whole."""
        return self.rounded(np.minimum(np.maximum(values, self.lower), self.upper))

    def rounded(self, values: Floats) -> Designs:
        """As `nearest`, for values that are within the bounds already."""
        if self._has_whole_numbers and values.dtype.kind == "f":
            whole = np.rint(values)
            values = np.where(self.is_real, values, whole) if Real in self.columns else whole
        return values.astype(self._dtype, copy=False)

    def bounds_for(self, n: int) -> Floats:
        """(2, n, variables): the lower and the upper bounds, as floats, with a row for each design.

        numpy is several times as quick on small arrays if they all have one shape and one type.
        """
        return np.repeat(np.array([[self.lower], [self.upper]], float), n, axis=1)

    def numbered(self, first: int, end: int) -> Designs:
        """In a finite space, the designs from one position up to another, in rising order."""
        number = np.arange(first, end)
        digits = np.empty((len(self), len(number)), np.int64)
        for column in reversed(range(len(self))):
            number, digits[column] = np.divmod(number, self._radices[column])
        if Permutation in self.columns:  # each digit counts among the items not yet used
            for column in reversed(range(len(self) - 1)):
                digits[column + 1 :] += digits[column + 1 :] >= digits[column]
        return digits.T + self.lower

    def keys(self, designs: Designs) -> Ints:
        """A number for each design. Where 64 bits cannot number them all, it is a hash."""
        if Real not in self.columns:
            return designs @ self._key_weights
        bits = (designs + 0.0).view(np.uint64)  # adding 0 turns -0 into 0
        # Without mixing, designs that differ in two signs would share a key.
        bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15
        return (bits ^ (bits >> 29)).view(np.int64) @ self._key_weights

    def validate(self, X: ArrayLike) -> Designs:
        """`X` as an (n, variables) array, or an error that names what is wrong."""
        given = np.asarray(X)
        if given.ndim == 1:
            given = given[np.newaxis]
        if given.ndim != 2:
            raise InputError(f"Designs must have the shape (n, variables), not {given.shape}.")
        if given.shape[1] != len(self.names):
            raise self._wrong_length(given.shape[1])
        if given.dtype != self._dtype or given.size > _MOST_VALUES_REMEMBERED:
            return self._validated(given)
        # A run validates each batch, and then most problems validate their copy of it.
        if (content := given.tobytes()) != self._latest_valid:
            if not self._is_one_valid_design(given):
                self._validated(given)
            self._latest_valid = content
        return given

    def written(self, x: Designs) -> list[Value]:
        """A design as people write it: with labels for choices, and whole numbers as such."""
        values: list[Any] = x.tolist()
        if Real in self.columns:
            values = [v if real else int(v) for v, real in zip(values, self.is_real, strict=True)]
        for at, choice in self.choices.items():
            values[at] = choice.written[values[at]]
        return values

    def labelled(self, x: Designs) -> list[Any]:
        """As `written`, but with each choice's label itself, whatever object that is."""
        values: list[Any] = self.written(x)
        for at, choice in self.choices.items():
            values[at] = choice.labels[int(x[at])]
        return values

    def read(self, written: Sequence[Any]) -> Designs:
        """The design that `written` or `labelled` gave."""
        values = list(written)
        if self.choices and len(values) != len(self):
            raise self._wrong_length(len(values))
        for at, value in enumerate(written):
            if at in self.choices:
                values[at] = self.choices[at].position(value)
            if not isinstance(values[at], numbers.Real | np.bool_):
                if at >= len(self):
                    raise self._wrong_length(len(values))
                hint = "" if self.choices else " Write the design as 31,16,4,..."
                raise InputError(f"{self._wrong_value(at, f'{value!r:.40}')}{hint}")
        return self.validate(values)[0]

    @cached_property
    def _radices(self) -> Ints:
        """For each column, how many values are open to it once those before it are set."""
        if Permutation in self.columns:
            return np.arange(len(self), 0, -1)
        return self.upper - self.lower + 1

    @cached_property
    def _key_weights(self) -> Ints:
        spans = self.upper - self.lower + 1
        if Real not in self.columns and np.log2(spans).sum() < 62.9:
            return np.cumprod(np.concatenate(([1], spans[:-1])))
        return np.random.default_rng(0).integers(2**62, size=len(self)) * 2 + 1

    @cached_property
    def _rules(self) -> list[tuple[float, float, bool]]:
        """Each column's bounds, and whether any number between them will do."""
        return list(
            zip(self.lower.tolist(), self.upper.tolist(), self.is_real.tolist(), strict=True)
        )

    def _is_one_valid_design(self, given: Designs) -> bool:
        """For a few values, plain Python answers sooner than numpy. False settles nothing."""
        if len(given) != 1 or given.size > _FEW_VALUES or Permutation in self.columns:
            return False
        for value, (lower, upper, is_real) in zip(given.tolist()[0], self._rules):  # noqa: B905
            if not (lower <= value <= upper and (is_real or value % 1 == 0)):
                return False
        return True

    def _validated(self, given: Designs) -> Designs:
        if given.dtype.kind not in "iubf":
            what = "numbers" if Real in self.columns else "whole numbers"
            raise InputError(f"A design must hold {what} within the bounds.")
        is_valid = (given >= self.lower) & (given <= self.upper)  # NaN is neither
        if given.dtype.kind == "f" and self._has_whole_numbers:
            is_valid &= self.is_real | (given == np.rint(given))
        if np.count_nonzero(is_valid) < given.size:
            row, column = np.argwhere(~is_valid)[0]
            raise self._wrong_value(column, given[row, column])
        designs = given.astype(self._dtype, copy=False)
        if Permutation in self.columns:
            self._require_each_item_once(designs)
        return designs

    def _require_each_item_once(self, designs: Designs) -> None:
        is_wrong = (np.sort(designs, axis=1) != self.columns[Permutation]).any(axis=1)
        if is_wrong.any():
            repeated = np.bincount(designs[is_wrong][0]).argmax()
            raise InputError(
                f"The design has {repeated} more than once, but a permutation holds each of 0 to "
                f"{len(self) - 1} once."
            )

    def _wrong_length(self, length: int) -> InputError:
        shown = ", ".join(self.names[:12]) + (", ..." if len(self) > 12 else "")
        return InputError(
            f"The design has {count(length, 'value')}, but needs {len(self)}: {shown}."
        )

    def _wrong_value(self, column: int, value: Any) -> InputError:
        lower, upper = self.lower[column], self.upper[column]
        allowed = f"a whole number from {lower:.0f} to {upper:.0f}"
        if self.is_real[column]:
            allowed = f"a number from {lower} to {upper}"
        elif choice := self.choices.get(column):
            labels = listed(map(repr, choice.written), most=12)
            allowed = f"one of {labels}, which a vector holds as {allowed}"
        name = self.names[column]
        return InputError(f"Design value {column + 1} ({name}) is {value}, but must be {allowed}.")


def _numbered(number: int, stem: str = "x") -> list[str]:
    return [f"{stem}{index}" for index in range(number)]


def _whole_bounds(values: ArrayLike, which: str) -> Ints:
    try:
        given = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        given = np.array(np.nan)
    if given.ndim != 1 or not given.size or not (given == np.rint(given)).all():
        raise InputError(
            f"{which} must be a list of whole numbers, one per variable. For other kinds, give "
            "variables=[Real(0, 0.5), ...] instead."
        )
    if (largest := np.abs(given).max()) >= LARGEST_WHOLE:
        raise InputError(
            f"{which} holds a bound of size {largest:.3g}, but bounds must lie within 2**52 of "
            "zero, since optimizers compute with them as floats. Narrow it, or split the variable."
        )
    return given.astype(np.int64)
