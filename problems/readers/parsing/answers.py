"""What a user says to settle the questions that a table raises."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ....framework.support.errors import InputError
from ....framework.support.wording import suggest
from ...scenario.validation import plain_key
from .values import read_name
from .vocabulary import matching, phrase

Pairs = Mapping[str, Any] | Sequence[str] | str | None
"""A mapping from names to a value or several, or texts of the form `NAME=VALUE`."""


@dataclass(frozen=True)
class Condition:
    """A --where: the value under `heading` must be in `wanted`, if any, and not `unwanted`."""

    heading: str
    wanted: list[str] = field(default_factory=list)
    unwanted: list[str] = field(default_factory=list)

    def accepted(self, values: Collection[str], label: str) -> set[str]:
        """The values that pass, out of all that a column has."""
        for value in (*self.wanted, *self.unwanted):
            if not matching(value, values):
                raise InputError(
                    f"{label}: no row has {value!r} under {self.heading!r}. "
                    + suggest(value, sorted(filter(None, values))[:30])
                )
        wanted = {found for value in self.wanted for found in matching(value, values)}
        unwanted = {found for value in self.unwanted for found in matching(value, values)}
        passing = set(map(str.casefold, wanted or values)) - set(map(str.casefold, unwanted))
        return {value for value in values if value.casefold() in passing}


class Answers:
    """The flags for reading a table, checked. `load_scenario` documents each of them."""

    def __init__(
        self,
        columns: Pairs = None,
        where: Pairs = None,
        sheet: Any = None,
        count_days: Any = None,
        periods: Pairs = None,
        keep: Any = None,
        encoding: str | None = None,
    ) -> None:
        is_number = isinstance(count_days, int | float) and not isinstance(count_days, bool)
        if count_days is not None and not (is_number and 1 <= count_days < math.inf):
            raise InputError(f"--count-days is {count_days!r}. Give a number of days, 1 or more.")
        conditions: dict[str, Condition] = {}
        for heading, value in _pairs(where, "--where takes HEADING=VALUE, or HEADING!=VALUE"):
            name = heading.removesuffix("!").strip()
            condition = conditions.setdefault(name.casefold(), Condition(name))
            (condition.unwanted if heading.endswith("!") else condition.wanted).append(value)
        roles = _pairs(columns, "--column takes ROLE=HEADING, such as trips=Boardings")
        self.columns = [(plain_key(role), heading) for role, heading in roles]
        self.where, self.periods = list(conditions.values()), _periods(periods)
        self.sheet = None if sheet is None else str(sheet)
        self.count_days: float | None = count_days
        self.keep = [phrase(read_name(name)) for name in _listed(keep)]
        self.encoding = encoding

    def roles_of(self, text: str) -> set[str]:
        """The roles that --column would give to a column with this heading."""
        return {role for role, name in self.columns if text and matching(name, [text])}

    def is_exact(self, heading: str) -> bool:
        """Whether --column spells out this heading, and not just a word of it."""
        return any(phrase(name) == phrase(heading) for _, name in self.columns)

    def keeps(self, name: str) -> bool:
        return bool(self.keep) and phrase(name) in self.keep


def as_texts(given: Pairs) -> list[str]:
    """Each as `NAME=VALUE`, or as it was given."""
    if isinstance(given, Mapping):
        return [f"{name}={value}" for name, value in _pairs(given, "")]
    return list(map(str, _listed(given)))


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _pairs(given: Pairs, usage: str) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [
            (str(name), read_name(v)) for name, values in given.items() for v in _listed(values)
        ]
    split = [str(text).partition("=") for text in _listed(given)]
    for name, sign, value in split:
        if not (name.strip() and sign):
            raise InputError(f"{usage}, not {name + sign + value!r}.")
    return [(name.strip(), read_name(value)) for name, _, value in split]


def _periods(given: Pairs) -> list[tuple[str, str]]:
    """The items of --periods: a name, which may be empty, and its clock ranges or length."""
    if isinstance(given, Mapping):
        return [(str(name), " & ".join(map(str, _listed(value)))) for name, value in given.items()]
    items = [
        item for text in _listed(given) for item in re.split("[,;]", str(text)) if item.strip()
    ]
    return [(name.strip(), value.strip()) for name, _, value in (i.rpartition("=") for i in items)]
