"""What a table's titles and footnotes say about its counts."""

import re
from collections.abc import Collection, Iterable

from .counts import Count, ask_about_span, caution_about, read_count
from .grid import Grid
from .questions import Context
from .values import read_name

# Phrases such as `annual report` and `updated monthly` describe the document, not its counts.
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
_HARMLESS = ("", "k", "1000", "1,000", "share")  # as in `Route K` and `bike share`


def is_remark(grid: Grid, row: int) -> bool:
    """Whether the row has only text, in three cells at most."""
    cells = [cell for cell in grid.rows[row] if cell is not None]
    return len(cells) <= 3 and all(isinstance(c, str) and any(map(str.isalpha, c)) for c in cells)


def remarks_in(grid: Grid, titles: int, first_row: int) -> list[str]:
    """The first `titles` rows, the remarks from `first_row` on, and the sheet's name."""
    footnotes = (row for row in range(first_row, len(grid.rows)) if is_remark(grid, row))
    texts = [
        " ".join(filter(None, map(read_name, grid.rows[r]))) for r in (*range(titles), *footnotes)
    ]
    # Advice on how to write headings says nothing about the numbers.
    return [t for t in (*texts, grid.sheet) if t and not re.search("headings|mixbus", t)]


def ask_about_remarks(
    context: Context,
    remarks: Iterable[str],
    stated: Collection[str],
    confirmation: str,
    scale_flag: str,
) -> None:
    """Ask about a title such as `Annual boardings, in thousands`, which applies to every column.

    `stated` has the kinds of qualifier that the headings of the counts settle themselves.
    `confirmation` has the flags that name those columns, or nothing if the user has given them.
    `scale_flag` is how the user can multiply the counts.
    """
    for remark in remarks:
        count, shown = read_count(_OF_THE_DOCUMENT.sub(" ", remark)), repr(remark[:80])
        is_on_riders = count.noun or not count.rest
        if not (is_on_riders or _NUMBERS.search(remark)):
            continue
        if "daily" not in stated and not context.answers.count_days:
            _ask_about_days(context, shown, count)
        found = {
            kind: count.qualifiers.words.get(kind, "") for kind in ("scale", "share", "hourly")
        }
        if per := _RATIO.search(remark):
            found["share"] = per[1]
        for kind, word in found.items():
            if word in _HARMLESS or kind in stated or not (is_on_riders or kind == "scale"):
                continue
            doubt = f"{word!r} in {shown} says that the numbers are not plain counts."
            scaling = f"{confirmation} {scale_flag}={count.qualifiers.scale:.0f}"
            if not confirmation:
                context.note(f"The numbers are taken as they stand, despite {word!r} in {shown}.")
            elif kind == "scale":
                context.ask(doubt, {"To multiply them": scaling})
            else:
                context.ask(doubt, {"If they are": confirmation})


def _ask_about_days(context: Context, shown: str, count: Count) -> None:
    words, span = count.qualifiers.words, count.qualifiers.span
    is_summed = "total" in words and not words.keys() & {"daily", "average"}
    one_day = {"If it is one day's": "--count-days 1"}
    if span and (is_summed or _COVERS.search(span)):
        ask_about_span(context, f"in {shown}", count, one_day)
    elif is_summed and "edition" in words:
        days = {"To give the days": "--count-days N"}
        context.ask(f"{shown} may mean more than one day's trips.", days | one_day)
    elif count.noun and "edition" in words and "direction" not in words:
        context.notes += caution_about(count, context)
