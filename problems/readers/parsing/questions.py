"""How both readers tell the user what a table leaves open, and which flags would settle it."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....framework.support.errors import InputError
from ....framework.support.wording import quoted
from .answers import Answers
from .vocabulary import BREAKDOWNS

Choices = Mapping[str, str]
"""For each case, such as `To leave it out`, the flags to give. The likeliest comes first."""


@dataclass
class Context:
    """One table's name, the user's answers about it, and the messages that go back.

    `notes` become the scenario's warnings. `faults` are collected, so that one error shows all.
    """

    label: str
    answers: Answers
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def ask(self, text: str, choices: Choices | None = None) -> None:
        self.faults.append(_message(text, choices))

    def note(self, text: str, choices: Choices | None = None) -> None:
        self.notes.append(_message(text, choices))

    def error(self, text: str, choices: Choices | None = None) -> InputError:
        """The error for a fault that leaves nothing more to check."""
        return InputError(f"{self.label}: {_message(text, choices)}")

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError.listing(self.label, self.faults)


def flag(name: str, *parts: str) -> str:
    """An option as it can be pasted into a shell: `--where "Day type=Weekday"`."""
    value = "=".join(parts)
    if not re.fullmatch(r"[\w=:,./+-]+", value):
        value = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"--{name} {value}"


def mixed(subject: str, kind: str, values: Sequence[str]) -> str:
    """Say that rows, columns or names stand for different days, directions and so on."""
    return f"the {subject} mix {BREAKDOWNS.get(kind, 'days')}: {quoted(values)}."


def likeliest(values: Sequence[str]) -> str:
    """The value to suggest. Plans are usually made for a weekday."""
    return next((value for value in values if re.match("(?i)week ?day", value)), values[0])


def take_one(heading: str, values: Sequence[str]) -> dict[str, str]:
    """The choice of the rows that have one of these values."""
    return {"To take one": flag("where", heading, likeliest(values))}


def _message(text: str, choices: Choices | None) -> str:
    return " ".join([text, *(f"{case}, say {flags}." for case, flags in (choices or {}).items())])
