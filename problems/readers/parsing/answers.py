"""What a user says to settle the questions that a table raises."""

import math
import re
import shlex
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
    """Under the heading, a row must have one of `wanted`, if any, and none of `unwanted`."""

    heading: str
    wanted: list[str] = field(default_factory=list)
    unwanted: list[str] = field(default_factory=list)

    def accepted(self, values: Collection[str], label: str) -> set[str]:
        """Those of a column's values that pass."""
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


@dataclass(frozen=True)
class Answers:
    """`load_scenario` says what each means."""

    columns: Sequence[tuple[str, str]] = ()
    where: Sequence[Condition] = ()
    sheet: str | None = None
    count_days: float | None = None
    periods: Sequence[tuple[str, str]] = ()
    keep: Sequence[str] = ()

    @classmethod
    def given(
        cls,
        columns: Pairs = None,
        where: Pairs = None,
        sheet: str | None = None,
        count_days: float | None = None,
        periods: Pairs = None,
        keep: Sequence[str] | str | None = None,
    ) -> "Answers":
        is_number = isinstance(count_days, int | float) and not isinstance(count_days, bool)
        if count_days is not None and not (is_number and 1 <= count_days < math.inf):
            raise InputError(f"--count-days is {count_days!r}. Give a number of days, 1 or more.")
        conditions: dict[str, Condition] = {}
        for heading, value in _pairs(where, "--where takes HEADING=VALUE, or HEADING!=VALUE"):
            name = heading.removesuffix("!").strip()
            condition = conditions.setdefault(name.casefold(), Condition(name))
            (condition.unwanted if heading.endswith("!") else condition.wanted).append(value)
        roles = _pairs(columns, "--column takes ROLE=HEADING, such as trips=Boardings")
        return cls(
            [(plain_key(role), heading) for role, heading in roles],
            list(conditions.values()),
            None if sheet is None else str(sheet),
            count_days,
            _periods(periods),
            [read_name(name) for name in _listed(keep)],
        )

    def names_heading(self, cell: Any) -> set[str]:
        """The roles that the user gives to a cell, were it a heading."""
        text = read_name(cell)
        return {role for role, name in self.columns if text and matching(name, [text])}

    def roles(self, headings: Sequence[str], known: Collection[str], label: str) -> dict[int, str]:
        """The role that the user gives to each of some columns."""
        roles = {}
        for role, heading in self.columns:
            if role not in (*known, "ignore"):
                raise InputError(
                    f"--column has no role {role!r}. {suggest(role, [*known, 'ignore'])}"
                )
            for column in columns_headed(heading, headings, label):
                if roles.get(column) != "ignore":
                    roles[column] = role
        return roles

    def is_exact(self, heading: str) -> bool:
        """Whether --column spells out this heading, and not just a word of it."""
        return any(phrase(name) == phrase(heading) for _, name in self.columns)

    def keeps(self, name: str) -> bool:
        return any(phrase(kept) == phrase(name) for kept in self.keep)


def columns_headed(wanted: str, headings: Sequence[str], label: str) -> list[int]:
    """By heading, by some of its words, or by its letter in a spreadsheet."""
    is_letter = re.fullmatch("[A-Z]", wanted) and ord(wanted) - ord("A") < len(headings)
    found = matching(wanted, filter(None, headings))
    if is_letter and not any(phrase(text) == phrase(wanted) for text in found):
        return [ord(wanted) - ord("A")]
    if not found:
        known = list(filter(None, headings))[:40]
        raise InputError(f"{label} has no column {wanted!r}. {suggest(wanted, known)}")
    return [column for column, heading in enumerate(headings) if heading in found]


def column_headed(wanted: str, headings: Sequence[str], label: str) -> int:
    first, *others = columns_headed(wanted, headings, label)
    if others:
        both = f"{headings[first]!r} and {headings[others[0]]!r}"
        raise InputError(f"{label}: {wanted!r} could mean {both}. Write the whole heading.")
    return first


def column_name(headings: Sequence[str], column: int) -> str:
    """What the user can call a column: its heading, or its letter if the heading is repeated."""
    is_repeated = headings.count(headings[column]) > 1 and column < 26
    return chr(ord("A") + column) if is_repeated else headings[column]


def flag(name: str, *parts: str) -> str:
    """An option as it can be pasted into a shell: `--where "Day type=Weekday"`."""
    value = "=".join(parts)
    if not re.fullmatch(r"[\w=:,./+-]+", value):
        value = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"--{name} {value}"


def periods_template(names: Sequence[str]) -> str:
    """A --periods for the user to fill in."""
    return flag("periods", ",".join(f"{name}=HH:MM-HH:MM" for name in names[:12]))


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _pairs(given: Pairs, usage: str) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [
            (str(name), read_name(v)) for name, values in given.items() for v in _listed(values)
        ]
    parted = [str(text).partition("=") for text in _listed(given)]
    for name, sign, value in parted:
        if not (name.strip() and sign):
            raise InputError(f"{usage}, not {name + sign + value!r}.")
    return [(name.strip(), read_name(value)) for name, _, value in parted]


def _periods(given: Pairs) -> list[tuple[str, str]]:
    """Names, which may be empty, each with its clock ranges or its length."""
    if isinstance(given, Mapping):
        return [(str(name), " & ".join(map(str, _listed(value)))) for name, value in given.items()]
    items = [
        item for text in _listed(given) for item in re.split("[,;]", str(text)) if item.strip()
    ]
    return [(name.strip(), value.strip()) for name, _, value in (i.rpartition("=") for i in items)]
