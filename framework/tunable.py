"""Which options of an optimizer are tuned, and over what values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from .optimizer import Optimizer
from .support.errors import InputError


@dataclass(frozen=True)
class Tune:
    """Marks an option for tuning: `population: Annotated[int, Tune(8, 400, log=True)] = 50`.

    Args:
        low: The least value to try. Without it and `high`, they are the field's own bounds, or
            the choices of a bool or a `Literal`.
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
    step: int | None = None
    """None for a real number."""
    choices: tuple[Any, ...] = ()

    def holds(self, value: Any) -> bool:
        """Whether it is one of the values."""
        if self.choices or not isinstance(value, int | float):
            return value in self.choices
        return self.low <= value <= self.high and not (self.step and (value - self.low) % self.step)

    def __str__(self) -> str:
        if self.choices:
            return " or ".join(map(str, self.choices))
        return f"{self.low:g} to {self.high:g}{' (log)' * self.log}"


def tuning_ranges(optimizer: Optimizer) -> dict[str, Range]:
    """By option: those marked with `Tune` or, if none is, all that have choices or two bounds.

    An option that the optimizer was given is left out. A range is widened to hold the default.
    """
    fields = {} if optimizer.proves else type(optimizer).model_fields
    marks = {name: mark for name, field in fields.items() for mark in _marks(field)}
    ranges = {}
    for name, mark in (marks or dict.fromkeys(fields, Tune())).items():
        found = _range(fields[name], mark)
        if found is None and marks:
            raise InputError(
                f"{type(optimizer).__name__}.{name} cannot be tuned over {mark}. Give a number a "
                "low end below its high end, and above 0 for log=True."
            )
        if found and name not in optimizer.model_fields_set:
            if not found.choices and isinstance(default := getattr(optimizer, name), Real):
                low, high = min(found.low, float(default)), max(found.high, float(default))
                found = replace(found, low=low, high=high, log=found.log and low > 0)
            ranges[name] = found
    return ranges


def _marks(field: FieldInfo) -> Iterator[Tune]:
    """Also those within a union, as in `Annotated[int, Tune(1, 9)] | None`."""
    inner = (item for part in get_args(field.annotation) for item in get_args(part))
    return (item for item in (*field.metadata, *inner) if isinstance(item, Tune))


def _range(field: FieldInfo, mark: Tune) -> Range | None:
    if field.annotation is bool or get_origin(field.annotation) is Literal:
        return Range(choices=get_args(field.annotation) or (False, True))
    parts = get_args(field.annotation) or (field.annotation,)
    kinds = {getattr(part, "__origin__", part) for part in parts} - {type(None)}
    if get_origin(field.annotation) in (tuple, list) or not kinds <= {int, float}:
        return None
    limits = {
        key: getattr(item, key)
        for item in field.metadata
        for key in ("ge", "gt", "le", "lt", "multiple_of")
        if getattr(item, key, None) is not None
    }
    low = limits.get("ge", limits.get("gt")) if mark.low is None else mark.low
    high = limits.get("le", limits.get("lt")) if mark.high is None else mark.high
    if low is None or high is None or not low < high or (mark.log and low <= 0):
        return None
    if float in kinds:
        return Range(low, high, mark.log)
    step = limits.get("multiple_of", 1)
    return Range(math.ceil(low / step) * step, math.floor(high / step) * step, mark.log, step)
