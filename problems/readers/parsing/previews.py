"""Trying the flags that a refusal suggests, since people paste them."""

import re
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from ....framework.support.errors import InputError
from .answers import as_texts
from .questions import Context

T = TypeVar("T")
Keywords = Mapping[str, Any]
"""The keyword arguments of a reader, which match its flags."""

_REPEATABLE = {"column": "columns", "where": "where", "keep": "keep"}
_PLACEHOLDER = re.compile(r"\b(N|HEADING|HH:MM)\b|--timezone America")
_MOST_TRIED = 8
_MOST_FURTHER_QUESTIONS = 3
_MOST_BYTES = 30_000_000  # each try reads the file again


class Refused(Exception):
    """A reading's error, and the flags that it suggested."""

    def __init__(self, error: InputError, context: Context) -> None:
        self.error, self.questions = error, context.questions


def read_with_previews(
    read: Callable[[Keywords], T], given: Keywords, trips: Callable[[T], float], source: Any
) -> T:
    """What `read` gives. If it is `Refused`, its error gains the trips of each suggestion.

    Args:
        read: Reads the source with these keywords.
        given: The user's keywords.
        trips: The trips a day in what was read.
        source: The path or the DataFrame. A large one is not read again.
    """
    try:
        return read(given)
    except Refused as refusal:
        error, questions = refusal.error, refusal.questions
    if _size(source) > _MOST_BYTES:
        raise error
    message = str(error)
    for flags in list(dict.fromkeys(chain(*questions)))[:_MOST_TRIED]:
        others = [question[0] for question in questions if flags not in question]
        with suppress(InputError, ValueError):
            found, further = _follow(read, given, [flags, *others])
            lead = (
                f"With {' '.join([*others, *further])} too, that" if others or further else "That"
            )
            figure = f"{trips(found):,.1f}".removesuffix(".0")
            # One flag may begin another, as `Ons` does `Ons.1`.
            parts = re.split(rf"(?<= say {re.escape(flags)}\.)(?!\S)", message)
            message = f" {lead} gives {figure} trips a day.".join(parts)
    raise InputError(message)


def _follow(
    read: Callable[[Keywords], T], given: Keywords, flags: list[str]
) -> tuple[T, list[str]]:
    """The reading with these flags and the first suggestion for any further question; and those."""
    further: list[str] = []
    for _ in range(_MOST_FURTHER_QUESTIONS):
        try:
            return read(_with_flags(given, " ".join([*flags, *further]))), further
        except Refused as refusal:
            if not refusal.questions:
                break
            further += [question[0] for question in refusal.questions]
    raise ValueError("the suggestion does not settle it")


def _with_flags(given: Keywords, flags: str) -> Keywords:
    if _PLACEHOLDER.search(flags):
        raise ValueError("the user must fill it in")
    keywords, words = dict(given), iter(shlex.split(flags))
    for word in words:
        name = word.removeprefix("--").replace("-", "_")
        if key := _REPEATABLE.get(name):
            keywords[key] = [*as_texts(keywords.get(key)), next(words, "")]
        elif name not in given or name == word:
            raise ValueError("it is no flag for reading")
        elif isinstance(given[name], bool):
            keywords[name] = True
        else:
            keywords[name] = float(next(words, "")) if name == "count_days" else next(words, "")
    return keywords


def _size(source: Any) -> int:
    if not isinstance(source, Path):
        return 8 * getattr(source, "size", 0)
    is_packed = source.suffix.lower() not in (".csv", ".tsv", ".txt")
    return source.stat().st_size * (8 if is_packed else 1) if source.is_file() else 0
