"""Tables as LaTeX floats that fit an article of one column or two."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from .escaping import latex

# Widths are in letters of \footnotesize, for the narrowest of the usual two-column pages.
_COLUMN_WIDTH, _PAGE_WIDTH = 48, 135
_SURELY_FITS = 90  # a wider table is shrunk if need be, by up to a sixth
_PADDING = 2
_MOST_ROWS = 45  # longtable does not work in two columns, so a long table becomes several floats
_FLOATS_AT_ONCE = 10  # LaTeX holds back only so many
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


class Entry(NamedTuple):
    """A number is set flush right, with true minus signs."""

    text: str
    is_number: bool
    is_bold: bool = False


def floats(
    title: str, note: str, rows: Sequence[Sequence[Entry]], footer_rows: int, heading_columns: int
) -> str:
    """One float, or several if the table is too long or too wide for a page.

    The first of the `rows` has the headings. `Table` describes the last two arguments.
    """
    widths = [
        max(len(cell.text) for cell in column) + _PADDING for column in zip(*rows, strict=True)
    ]
    starts = range(1, max(len(rows) - footer_rows, 2), _MOST_ROWS)
    parts = []
    for columns in _column_groups(widths, heading_columns):
        for first, end in pairwise([*starts, len(rows)]):
            head, *body = (
                _line([row[at] for at in columns]) for row in [rows[0], *rows[first:end]]
            )
            if end == len(rows) and footer_rows:
                body.insert(-footer_rows, r"\midrule")
            caption = f"{title}, continued." if parts else f"{title}. {note}"
            alignment = "".join("r" if rows[0][at].is_number else "l" for at in columns)
            width = sum(widths[at] for at in columns)
            parts.append(_float(caption, alignment, [head, r"\midrule", *body], width))
            parts[-1] += "\\clearpage\n" * (len(parts) % _FLOATS_AT_ONCE == 0)
    return "".join(parts)


def _column_groups(widths: Sequence[int], headings: int) -> Iterator[list[int]]:
    """Groups of even size that each fit the page, and repeat the heading columns."""
    others = range(headings, len(widths))
    room = max(_PAGE_WIDTH - sum(widths[:headings]), 1)
    groups = min(-(-sum(widths[headings:]) // room), len(others)) if headings else 1
    size = -(-len(others) // groups)
    for first in range(0, len(others), size):
        yield [*range(headings), *others[first : first + size]]


def _line(cells: Sequence[Entry]) -> str:
    texts = []
    for text, is_number, is_bold in cells:
        if is_number and text[:1] in "+-0123456789":
            text = re.sub(r"(^|(?<=\de))-(?=\d)", "−", text)
        texts.append(rf"\textbf{{{latex(text)}}}" if is_bold else latex(text))
    return " & ".join(texts) + r" \\"


def _float(caption: str, alignment: str, lines: Sequence[str], width: int) -> str:
    kind = "table" if width <= _COLUMN_WIDTH else "table*"
    tabular = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", *lines, r"\bottomrule"]
    tabular += [r"\end{tabular}"]
    if width > _SURELY_FITS:
        tabular = [_SHRINK_TO_FIT, *tabular[:-1], tabular[-1] + "}"]
    opening = [rf"\begin{{{kind}}}[tp]", rf"\caption{{{latex(caption.strip())}}}"]
    opening += [r"\smallskip\centering\footnotesize\setlength{\tabcolsep}{4pt}"]
    return "\n".join([*opening, *tabular, rf"\end{{{kind}}}", ""])
