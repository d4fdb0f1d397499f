"""What titles and footnotes say of the counts under or over them."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .answers import Answers
from .counts import caution_about, question_about, read_count
from .grid import Grid
from .values import read_name

# These say how often a document comes out, or what stage it is at.
_OF_THE_DOCUMENT = re.compile(
    r"\b\w+(al|ly)( \w+){0,2} (report|survey|review|plan|meeting|budget|study)s?\b"
    r"|\b(updated|published|revised|reviewed|issued|collected) \w+ly\b|\d ?%",
    re.IGNORECASE,
)
_NUMBERS = re.compile(r"\b(figures|values|numbers|counts|totals|data)\b", re.IGNORECASE)
_COVERS = re.compile(r"ly\b|annual|per|/|td|day|cumul")  # unlike `fiscal year` or `week of 3 May`
_RATIO = re.compile(
    r"(?i)(?:riders|passengers|boardings|trips) (per (?:revenue|vehicle|bus|trip|mile|km))"
)
_INNOCENT = ("", "k", "1000", "1,000", "share")  # as in `Route K` and `bike share`


class Counts(NamedTuple):
    """What is known of the counts themselves."""

    stated: set[str]
    """The kinds of qualifier that their headings settle."""
    confirmation: str
    """The flags that name their columns; nothing if the user has given those."""
    scaling: str = "--set demand_scale="


def is_remark(grid: Grid, row: int) -> bool:
    """Text alone, in a cell or two."""
    cells = [cell for cell in grid.rows[row] if cell is not None]
    return len(cells) <= 3 and all(isinstance(c, str) and any(map(str.isalpha, c)) for c in cells)


def remarks_in(grid: Grid, titles: int, first_row: int) -> list[str]:
    """So many rows at the top, any text alone among the data, and the sheet's name."""
    footnotes = (row for row in range(first_row, len(grid.rows)) if is_remark(grid, row))
    texts = [
        " ".join(filter(None, map(read_name, grid.rows[r]))) for r in (*range(titles), *footnotes)
    ]
    # Advice on how to write headings says nothing about the numbers.
    return [
        text for text in (*texts, grid.sheet) if text and not re.search("headings|mixbus", text)
    ]


def questions_in(
    remarks: Iterable[str], counts: Counts, answers: Answers, notes: list[str]
) -> Iterator[str]:
    """A title such as `Annual boardings, in thousands` speaks for every column."""
    for remark in remarks:
        count = read_count(_OF_THE_DOCUMENT.sub(" ", remark))
        quoted = repr(remark[:80])
        words = count.qualifiers.words
        is_on_riders = count.noun or not count.rest
        if not (is_on_riders or _NUMBERS.search(remark)):
            continue
        if "daily" not in counts.stated and not answers.count_days:
            is_summed = "total" in words and not words.keys() & {"daily", "average"}
            question = question_about(count, "", "", answers)
            if question and (is_summed or _COVERS.search(count.qualifiers.span)):
                yield f"in {quoted}, {question} If they are one day's, say --count-days 1."
            elif is_summed and "edition" in words:
                yield (
                    f"{quoted} may mean more than one day's trips. Say how many with --count-days "
                    "N, which may be 1."
                )
            elif count.noun and "edition" in words and "direction" not in words:
                notes += filter(None, [caution_about(count, answers)])
        found = {kind: words.get(kind, "") for kind in ("scale", "share", "hourly")}
        if per := _RATIO.search(remark):
            found["share"] = per[1]
        for kind, word in found.items():
            if word in _INNOCENT or kind in counts.stated or not (is_on_riders or kind == "scale"):
                continue
            if not counts.confirmation:
                notes.append(f"The numbers are taken as they stand, despite {word!r} in {quoted}.")
                continue
            advice = f"If they are, say {counts.confirmation}."
            if kind == "scale":
                scaling = f"{counts.scaling}{count.qualifiers.scale:.0f}"
                advice = f"To multiply them, say {counts.confirmation} {scaling}."
            yield f"{word!r} in {quoted} says that the numbers are not plain counts. {advice}"
