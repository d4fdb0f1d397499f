"""How both readers tell the user what a table leaves open, and which flags would settle it."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....framework.support.errors import InputError
from ....framework.support.wording import quoted
from .answers import Answers
from .vocabulary import BREAKDOWNS, qualified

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
    questions: list[list[str]] = field(default_factory=list)
    """For each fault that flags can settle, those flags, the likeliest first."""

    def ask(self, text: str, choices: Choices | None = None) -> None:
        self.faults.append(self._question(text, choices))

    def note(self, text: str, choices: Choices | None = None) -> None:
        self.notes.append(_message(text, choices))

    def error(self, text: str, choices: Choices | None = None) -> InputError:
        """The error for a fault that leaves nothing more to check."""
        return InputError(f"{self.label}: {self._question(text, choices)}")

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError.listing(self.label, self.faults)

    def _question(self, text: str, choices: Choices | None) -> str:
        if choices and list(choices.values()) not in self.questions:
            self.questions.append(list(choices.values()))
        return _message(text, choices)


def flag(name: str, *parts: str) -> str:
    """An option as it can be pasted into a shell: `--where "Day type=Weekday"`."""
    value = "=".join(parts)
    if not re.fullmatch(r"[\w=:,./+-]+", value):
        value = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"--{name} {value}"


def mixed(subject: str, kind: str, values: Sequence[str]) -> str:
    """Say that rows, columns or names stand for different days, directions and so on."""
    return f"the {subject} mix {BREAKDOWNS.get(kind, 'days')}: {quoted(values)}."


def likeliest_first(values: Sequence[str]) -> list[str]:
    """Plans are usually made for an average weekday, and from the latest counts."""

    def order(value: str) -> tuple[bool, int, bool]:
        words = qualified(value).words
        year = re.search(r"\d{4}|(?<=y)\s*\d\d", words.get("edition", ""))
        age = -(int(year[0]) % 2000) if year else 0
        return not re.search("(?i)week ?day", value), age, "average" not in words

    return sorted(values, key=order)


def alternatives(flags: Sequence[str]) -> dict[str, str]:
    """The choice among the first few of these."""
    return dict(zip(("To take one", "For another", "Or"), flags, strict=False))


def take_one(heading: str, values: Sequence[str]) -> dict[str, str]:
    """The choice of the rows that have one of these values."""
    return {"To take one": flag("where", heading, likeliest_first(values)[0])}


def _message(text: str, choices: Choices | None) -> str:
    return " ".join([text, *(f"{case}, say {flags}." for case, flags in (choices or {}).items())])
