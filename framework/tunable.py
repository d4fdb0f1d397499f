"""Which options of an optimizer are tuned, and over what values."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from .optimizer import Optimizer
from .support.errors import InputError


@dataclass(frozen=True)
class Tune:
    """Marks an option for tuning: `population: Annotated[int, Tune(8, 400, log=True)] = 50`.

    Args:
        low: The least value to try. Without it and `high`, they are the field's own bounds, or
            the choices of a bool, a `Literal` or an `Enum`.
        high: The greatest value to try.
        log: Whether to search on a logarithmic scale.
    """

    low: float | None = None
    high: float | None = None
    log: bool = False


@dataclass(frozen=True)
class Range:
    """The values of an option: its `choices`, or else the multiples of `step` between two ends."""

    low: float = 0
    high: float = 0
    log: bool = False
    step: float | None = None
    """None for a real number."""
    choices: tuple[Any, ...] = ()

    def holds(self, value: Any) -> bool:
        """Whether it is one of the values."""
        if self.choices or not isinstance(value, int | float):
            return value in self.choices
        is_on_a_step = not self.step or value == self.nearest_step(value)
        return self.low <= value <= self.high and is_on_a_step

    def nearest_step(self, value: float) -> float:
        """The multiple of `step` that is nearest, as a person would write it."""
        return _multiple(value, self.step, round) if self.step and _is_finite(value) else value

    def __str__(self) -> str:
        if self.choices:
            return " or ".join(map(str, self.choices))
        return f"{self.low:g} to {self.high:g}" + (" (log)" if self.log else "")


def tuning_ranges(optimizer: Optimizer) -> dict[str, Range]:
    """By option: those marked with `Tune` or, if none is, all that have choices or two bounds.

    An option that the optimizer was given is left out. A range is widened to hold the default.
    """
    fields = {} if optimizer.proves else type(optimizer).model_fields
    parts = {name: list(_parts(field)) for name, field in fields.items()}
    marks = {
        name: mark for name, notes in parts.items() for mark in notes if isinstance(mark, Tune)
    }
    ranges = {}
    for name, mark in (marks or dict.fromkeys(fields, Tune())).items():
        found = _choices(parts[name]) or _interval(parts[name], mark, getattr(optimizer, name))
        if found is None and marks:
            raise InputError(
                f"{type(optimizer).__name__}.{name} cannot be tuned over {mark}. It must be a "
                "bool, a Literal, an Enum, or a number with two finite ends, above 0 for log=True."
            )
        if found and name not in optimizer.model_fields_set:
            ranges[name] = found
    return ranges


def _parts(hint: Any) -> Iterator[Any]:
    """A field's types and limits, out of any unions and annotations."""
    if isinstance(hint, FieldInfo):
        inner = [hint.annotation, *hint.metadata]
    else:
        inner = get_args(hint) if get_origin(hint) in (Annotated, Union, UnionType) else None
    if inner is not None:
        yield from (part for each in inner for part in _parts(each))
    elif hint not in (None, NoneType):
        yield hint


def _choices(parts: list[Any]) -> Range | None:
    choices: list[Any] = [False, True] if bool in parts else []
    for part in parts:
        if get_origin(part) is Literal:
            choices += get_args(part)
        elif isinstance(part, type) and issubclass(part, Enum):
            choices += [member.value for member in part]
    writable = tuple(each for each in choices if not set(str(each)) & set(",[]"))
    return Range(choices=writable) if len(writable) > 1 else None


def _interval(parts: list[Any], mark: Tune, default: Any) -> Range | None:
    def limit(given: Any, *keys: str) -> Any:
        found = (given, *(getattr(part, key, None) for key in keys for part in parts))
        return next((each for each in found if each is not None), None)

    low, high = limit(mark.low, "ge", "gt"), limit(mark.high, "le", "lt")
    step = limit(None, "multiple_of") or (None if float in parts else 1)
    if not (int in parts or float in parts) or not (_is_finite(low) and _is_finite(high)):
        return None
    if step:
        low, high = _multiple(low, step, math.ceil), _multiple(high, step, math.floor)
    if low >= high or (mark.log and low <= 0):
        return None
    if _is_finite(default) and (default > 0 or not mark.log):
        low, high = min(low, default), max(high, default)
    return Range(low, high, mark.log, step)


def _multiple(value: float, step: float, rounding: Callable[[Fraction], int]) -> float:
    """A multiple of `step`, reckoned in decimals: in binary, 0.7 / 0.1 is less than 7."""
    exact_step = Fraction(str(step))
    multiple = rounding(Fraction(str(value)) / exact_step) * exact_step
    return int(multiple) if isinstance(step, int) else float(multiple)


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
