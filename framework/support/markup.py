"""Plain HTML tables, for notebooks."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

_MOST_ROWS = 100


def html_table(caption: str, headings: Sequence[str], rows: Sequence[Iterable[Any]]) -> str:
    """Nothing if there are no rows. All text is escaped."""
    if not rows:
        return ""
    lines = [_row("th", headings), *(_row("td", row) for row in rows[:_MOST_ROWS])]
    cut = f" (the first {_MOST_ROWS} of {len(rows):,} rows)" if len(rows) > _MOST_ROWS else ""
    return f"<p><b>{escape(caption)}</b>{cut}</p><table>{''.join(lines)}</table>"


def attribute_table(caption: str, things: Iterable[Any], names: str) -> str:
    """A row for each thing, and a column for each of the attributes that `names` lists."""
    rows = [[getattr(thing, name) for name in names.split()] for thing in things]
    return html_table(caption, [name.replace("_", " ") for name in names.split()], rows)


def html_paragraphs(*texts: str) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts if text)


def html_of(value: Any) -> str:
    """Its own HTML if it has any, and otherwise its text."""
    own = getattr(value, "_repr_html_", None)
    return own() if own else f"<pre>{escape(f'{value!r:.2000}')}</pre>"


def _row(tag: str, values: Iterable[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(_text(value))}</{tag}>' for value in values)}</tr>"


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"
    return "" if value is None else str(value)
