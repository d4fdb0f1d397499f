"""A service's own decisions: the values among which some of its fields are chosen."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...framework.support.errors import InputError
from ...framework.support.settings import Settings
from ...framework.support.wording import suggest
from ..scenario.limits import MAX_VARIANTS
from ..scenario.schema import REPLACED_BY_VEHICLES

Choices = dict[str, tuple[Any, ...]]
"""By field, the values that it may take."""


def declared_choices(service: type[Settings]) -> Choices:
    """The class's `choices`, or an error if they are not well formed."""
    declared, name = getattr(service, "choices", {}), service.__name__
    if field := service.model_fields.get("choices"):
        if isinstance(field.default, Mapping) and set(field.default) & set(service.model_fields):
            raise InputError(
                f"{name}.choices has a type annotation, which makes it a parameter. Remove the "
                "annotation, or write it as ClassVar[dict]."
            )
        return {}  # an ordinary parameter of that name
    if not isinstance(declared, Mapping):
        raise InputError(
            f'{name}.choices must map fields to values: {{"stop_spacing": (0.4, 0.6)}}.'
        )
    choices = {field: _values(service, field, values) for field, values in declared.items()}
    if (variants := math.prod(map(len, choices.values()))) > MAX_VARIANTS:
        raise InputError(
            f"{name}.choices has {variants:,} combinations, over the limit of {MAX_VARIANTS:,}. "
            "List fewer values."
        )
    return choices


def _values(service: type[Settings], field: str, given: Any) -> tuple[Any, ...]:
    where = f"{service.__name__}.choices"
    if field not in service.model_fields:
        raise InputError(
            f"{where}: {field!r} is no field. {suggest(str(field), service.model_fields)}"
        )
    if field in REPLACED_BY_VEHICLES:
        raise InputError(f"{where}: {field} is not a region's choice. List [[vehicles]] instead.")
    is_list = isinstance(given, Sequence | np.ndarray) and not isinstance(given, str)
    values = [v.item() if isinstance(v, np.generic) else v for v in given] if is_list else []
    if not values or not all(isinstance(value, int | float | str) for value in values):
        raise InputError(f"{where}: {field} must have a list of numbers, or of texts.")
    return tuple(dict.fromkeys(values))
