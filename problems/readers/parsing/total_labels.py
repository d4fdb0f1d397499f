"""Names that mark a row or a column as a total, from the weakest sign to the strongest.

A sheet leaves out a region that is a plain total, and checks any other sign against the numbers.
Records cannot be checked so. They leave out a likely total, and warn of a weaker sign.
"""

import re
from collections.abc import Sequence

from ....framework.support.wording import quoted
from .questions import Context, flag
from .vocabulary import qualified, words_of

_SUMMARY = {"total", "average", "daily"}
_WHOLE = re.compile(r"all|overall|\w*wide|combined|whole|entire|daily")
_EVERYTHING = re.compile(
    r"system|network|routes?|regions?|zones?|lines|districts|areas?|periods?|days?|services?|city"
    r"|town|per|of|the|for|trips|riders|boardings"
)
_BOTH = re.compile(r"(?i)both(?![a-z])|both(ways|dir)")
_LIKELY = re.compile(r"(?i)tot|sum|av|mean|all|daily")
_PLAIN = re.compile(r"(?i)tot|sum|av|mean|\ball\b")


def hints_at_total(name: str) -> bool:
    """Whether any of its words may mean a total, as in `Total Fitness` or `North system`."""
    return bool(qualified(name).words.keys() & _SUMMARY or _BOTH.match(name)) or any(
        _WHOLE.fullmatch(word) or word in ("system", "network") for word in words_of(name)
    )


def names_only_a_total(name: str) -> bool:
    """Whether every word may mean a total, as in `Citywide` or `Whole day`."""
    words, rest = qualified(name)
    others = [word for word in words_of(rest) if not _WHOLE.fullmatch(word)]
    is_sum = words.keys() & _SUMMARY or others != words_of(rest)
    return words.get("total", "").startswith("sub") or (
        bool(is_sum) and all(map(_EVERYTHING.fullmatch, others))
    )


def is_likely_total(name: str) -> bool:
    """Whether it suggests a total and is an unlikely route, as `Overall` or `Both ways` is."""
    return bool(_BOTH.match(name) or (_LIKELY.search(name) and names_only_a_total(name)))


def is_plain_total(name: str) -> bool:
    """Whether it says so outright, as `System total`, `Average` and `All routes` do."""
    return bool(_PLAIN.search(name)) and names_only_a_total(name)


def note_doubtful_regions(context: Context, heading: str, names: Sequence[str]) -> None:
    """Warn of regions that are kept although their names hint at a total."""
    doubtful = [name for name in names if hints_at_total(name) and not context.answers.keeps(name)]
    if 0 < len(doubtful) < len(names):
        choices = {"To leave it out": flag("where", f"{heading}!", doubtful[0])}
        context.note(f"{quoted(doubtful)} is read as a region, but may be a total.", choices)
