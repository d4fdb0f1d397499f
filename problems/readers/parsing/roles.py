"""Matching a table's headings to roles, by the same rules in both readers."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ....framework.support.errors import InputError
from ....framework.support.wording import quoted, suggest
from .questions import Context, alternatives, flag, likeliest_first
from .vocabulary import matching, phrase, qualified

USUAL_LABELS = {
    "region": ("region", "region name", "route", "route name", "zone", "district"),
    "period": ("period", "period name", "time period", "time of day"),
}
"""The usual headings of the columns that name a row's region and period."""
_RARER_LABELS = {
    "region": r"(region|route|line)( (short )?(name|number|num|no|id))?|rte",
    "period": r"(time |day )?(period|band|part)( name| desc(ription)?)?|tod|daypart",
}


class RoleMatch(NamedTuple):
    role: str = ""
    doubt: int = 0
    """Of several columns for a role, the least doubtful wins."""


def match_label(heading: str) -> RoleMatch | None:
    """Whether a heading is that of the regions or of the periods."""
    text = phrase(heading)
    for role, usual in USUAL_LABELS.items():
        if text in usual or re.fullmatch(_RARER_LABELS[role], text):
            is_weak = text.endswith(" id") or text in ("zone", "district")
            return RoleMatch(role, (not text.startswith(role)) + is_weak)
    return None


class ColumnRoles:
    """A table's headings (`texts`), and the roles that --column gives to some of them (`named`)."""

    def __init__(self, texts: list[str], roles: Collection[str], context: Context) -> None:
        self.texts, self.context = texts, context
        self.named: dict[int, str] = {}
        known = [*roles, "ignore"]
        for role, heading in context.answers.columns:
            if role not in known:
                raise InputError(f"--column has no role {role!r}. {suggest(role, known)}")
            for column in self.find_all(heading):
                if self.named.get(column) != "ignore":
                    self.named[column] = role

    def find_all(self, wanted: str) -> list[int]:
        """The columns that the user means by a heading, by some of its words, or by a letter."""
        known = list(filter(None, self.texts))
        found = matching(wanted, known)
        is_letter = re.fullmatch("[A-Z]", wanted) and ord(wanted) - ord("A") < len(self.texts)
        if is_letter and not any(phrase(text) == phrase(wanted) for text in found):
            return [ord(wanted) - ord("A")]
        if not found:
            raise self.context.error(
                f"there is no column {wanted!r}. {suggest(wanted, known[:40])}"
            )
        return [column for column, text in enumerate(self.texts) if text in found]

    def find(self, wanted: str) -> int:
        first, *others = self.find_all(wanted)
        if others:
            texts = self.listed([first, *others])
            raise self.context.error(f"{wanted!r} could mean {texts}. Write the whole heading.")
        return first

    def choose(self, role: str, doubts: Mapping[int, Any], may_add: bool = False) -> int:
        """Of the columns that match a role, the one that the user names, or the least doubtful.

        A tie is a question, except for regions, which often have both a number and a name.
        With `may_add`, one answer is to add the columns up.
        """
        ranks = {column: (column not in self.named, doubt) for column, doubt in doubts.items()}
        tied = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        if len(tied) > 1 and role != "region":
            by_name = {f"{self.described(column)} {column}": column for column in tied}
            likeliest = [by_name[name] for name in likeliest_first(list(by_name))]
            choices = alternatives([self.flags([column], role) for column in likeliest])
            qualifiers = {kind for name in by_name for kind in qualified(name).words}
            are_alike = len({self.texts[column].partition(".")[0] for column in tied}) == 1
            if may_add and not are_alike and qualifiers <= {"group", "direction"}:
                choices = {"To add them up": self.flags(tied, role)} | choices
            self.context.ask(f"{self.listed(tied)} may all give {role}.", choices)
        return tied[0]

    def ask_for(self, role: str) -> None:
        naming = f"--column {role}=HEADING"
        self.context.ask(f"there is no column of {role}.", {"If it is headed otherwise": naming})

    def described(self, column: int) -> str:
        """What messages call it."""
        return self.texts[column]

    def listed(self, columns: Iterable[int]) -> str:
        return quoted(map(self.described, columns), most=13)

    def flags(self, columns: Iterable[int], role: str) -> str:
        """The flags that give these columns a role. A repeated heading goes by its letter."""

        def name(column: int) -> str:
            is_repeated = self.texts.count(self.texts[column]) > 1 and column < 26
            return chr(ord("A") + column) if is_repeated else self.texts[column]

        return " ".join(flag("column", role, name(column)) for column in columns)

    def confirmation(self, columns: Collection[int], role: str) -> str:
        """The flags that confirm these columns in a role, or nothing if the user gave them."""
        return "" if set(columns) <= self.named.keys() else self.flags(columns, role)
