"""Validated, immutable settings: the base of optimizers, services and scenario tables."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator
from pydantic_core import ErrorDetails

from .errors import InputError
from .wording import suggest


class Settings(BaseModel):
    """Fields are declared as in a dataclass, with `pydantic.Field` for their ranges."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_booleans_as_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if _holds_boolean(value):
            annotation = str(cls.model_fields[info.field_name or ""].annotation)
            if "bool" not in annotation:
                raise ValueError("true or false makes no sense here; give a value")
        return value


# Functions, because the names of public methods could clash with a plug-in's fields.
S = TypeVar("S", bound=Settings)


def collect(model: type[S], values: Any, where: str, faults: list[str]) -> S | None:
    """The validated `values`; on failure None, with messages about `where` added to `faults`."""
    if not isinstance(values, Mapping):
        faults.append(f"{where}: must be a table of keys and values, not {values!r:.60}.")
        return None
    try:
        return model.model_validate(values)
    except ValidationError as error:
        prefix = f"{where}: " if where else ""
        faults.extend(prefix + _describe(model, detail) for detail in error.errors())
        return None


def parse(model: type[S], values: Mapping[str, Any], source: str) -> S:
    """The validated `values`, or an `InputError` that lists all the faults of `source`."""
    faults: list[str] = []
    settings = collect(model, values, "", faults)
    if settings is None:
        raise InputError.listing(source, faults)
    return settings


def _describe(model: type[Settings], detail: ErrorDetails) -> str:
    parts = (f"item {part + 1}" if isinstance(part, int) else part for part in detail["loc"])
    key = ", ".join(parts)
    if detail["type"] == "extra_forbidden":
        return f"unknown key {key!r}. {suggest(key, model.model_fields)}"
    if detail["type"] == "missing":
        return f"{key} is missing. Add it."
    reason = detail["msg"].removeprefix("Value error, ")
    if detail["type"] == "tuple_type":
        reason = "it should be a list in square brackets"
    reason = reason.replace("Input should", "it should").replace("Tuple should", "it should")
    reason = reason.split(", unable to parse")[0].replace(" after validation", "")
    return f"{key} is {detail['input']!r:.60}, but {reason}." if key else f"{reason}."


def _holds_boolean(value: Any) -> bool:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return any(map(_holds_boolean, value))
    return isinstance(value, bool)
