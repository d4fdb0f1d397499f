"""Any table source as plain rows of cells, with its header found."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ....framework.support.errors import InputError
from ....framework.support.text import blocks, opened, text_blocks
from ....framework.support.wording import quoted, suggest
from .questions import Context, flag
from .values import read_name
from .vocabulary import matching
from .workbooks import Sheet, is_workbook, open_workbook

_HEADER_WITHIN = 50
_CHUNK = 1_000  # rows; larger chunks leave the processor's cache, and wake the garbage collector


@dataclass(frozen=True)
class TableKind:
    """What a reader looks for in a file, and how much of it it takes."""

    role_of: Callable[[str], str]
    """The role that a heading has, or nothing."""
    expected: str
    """For the message that there is no header."""
    most_rows: int
    most_bytes: int
    if_too_long: str

    def too_long(self, context: Context) -> InputError:
        return context.error(
            f"it has over the limit of {self.most_rows:,} rows. {self.if_too_long}"
        )


@dataclass
class Grid:
    """`rows` has the start of the table, and `more` gives the rest in chunks, not yet cleaned.

    In `rows`, blank cells are None. `delimiter` is empty unless the source is text.
    """

    rows: list[list[Any]]
    header: int
    more: Iterator[list[list[Any]]] = field(default_factory=lambda: iter(()))
    delimiter: str = ""
    index: Sequence[Any] | None = None
    sheet: str = ""
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()

    def read_all(self) -> None:
        for chunk in self.more:
            self.rows += _cleaned(chunk)

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if column < len(self.rows[row]) else None

    def row_name(self, row: int) -> str:
        return f"row {row + 1}" if self.index is None else f"the row at index {self.index[row - 1]}"

    def place(self, row: int, column: int, heading: str) -> str:
        """Where a cell is, as a spreadsheet would show it."""
        letters, number = "", column + 1
        while number and self.index is None:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        address = f" (cell {letters}{row + 1})" if letters else ""
        return f"{self.row_name(row)}, column {heading!r}{address}"


def read_grid(source: Any, kind: TableKind, context: Context) -> Grid:
    """The table in a file or a DataFrame."""
    reader = _GridReader(kind, context)
    if not isinstance(source, Path):
        return reader.from_frame(source)
    with opened(source, kind.most_bytes) as file:
        if is_workbook(start := file.read(8)):
            return reader.from_workbook(start + file.read())
        lines = sum(block.count(b"\n") for block in blocks(file))
        if lines > kind.most_rows + _HEADER_WITHIN:
            raise kind.too_long(context)
    if context.answers.sheet is not None:
        raise context.error("it is text, and has no sheets. Leave out --sheet.")
    return reader.from_text(_lines(source, kind.most_bytes, context.notes))


def clean(cell: Any) -> Any:
    """Without padding, and None if blank."""
    if isinstance(cell, str):
        text = cell.replace("\u200b", "").strip()
        if text.startswith('="') and text.endswith('"'):  # how exports force a cell to stay text
            text = text[2:-1]
        return text or None
    return None if isinstance(cell, float) and math.isnan(cell) else cell


class _GridReader:
    def __init__(self, kind: TableKind, context: Context) -> None:
        self._kind, self._context = kind, context

    def from_text(self, lines: Iterator[str]) -> Grid:
        start = list(islice(lines, 4 * _HEADER_WITHIN))
        try:
            delimiter = max(",;\t|", key=lambda d: self._best_header(_split(start, d))[0])
            rows = _split(chain(start, lines), delimiter)
            first = _cleaned(islice(rows, 2 * _HEADER_WITHIN))
        except csv.Error as error:
            raise self._bad_quotes(error) from None
        grid = Grid(first, self._header_of(first), delimiter=delimiter)
        lengths = Counter(len(row) for row in first[grid.header :] if sum(map(bool, row)) > 1)
        usual = lengths.most_common(1)[0][0]
        self._require_even(grid, first[grid.header + 1 :], grid.header + 1, usual)
        grid.more = self._chunks(grid, rows, usual)
        return grid

    def from_workbook(self, data: bytes) -> Grid:
        context, wanted = self._context, self._context.answers.sheet
        with open_workbook(data, context.label) as tabs:
            names = [tab.name for tab in tabs]
            chosen = [tab.name for tab in tabs if tab.is_visible]
            if wanted is not None and not (chosen := matching(wanted, names)):
                raise context.error(f"there is no sheet {wanted!r}. {suggest(wanted, names)}")
            sheets = {tab.name: tab.read() for tab in tabs if tab.name in chosen}
        scores = {name: self._best_header(sheet.rows)[0] for name, sheet in sheets.items()}
        best = max(scores.values(), default=0)
        tables = [name for name, score in scores.items() if score >= min(best, 5)]
        if best >= 2 and len(tables) > 1:
            choices = {"To take one": flag("sheet", tables[0])}
            raise context.error(f"there is a table on several sheets: {quoted(tables)}.", choices)
        name = tables[0] if tables else ""
        sheet = sheets.get(name, Sheet([]))
        rows = _cleaned(sheet.rows)
        while rows and all(cell is None for cell in rows[-1]):
            rows.pop()
        if len(rows) > self._kind.most_rows:
            raise self._kind.too_long(context)
        return Grid(
            rows,
            self._header_of(rows),
            sheet=name,
            hidden_rows=sheet.hidden_rows,
            hidden_columns=sheet.hidden_columns,
        )

    def from_frame(self, frame: Any) -> Grid:
        import pandas as pd

        if not isinstance(frame, pd.DataFrame):
            raise InputError(
                f"A table comes from a name, a path or a DataFrame, not {frame!r:.60}."
            )
        if len(frame) > self._kind.most_rows:
            raise self._kind.too_long(self._context)
        index = frame.index
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index()
        header = [
            " ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns
        ]
        parts = (frame.iloc[start : start + _CHUNK] for start in range(0, len(frame), _CHUNK))
        chunks = (p.astype(object).where(p.notna(), None).to_numpy().tolist() for p in parts)
        rows = _cleaned([header, *next(chunks, [])])
        return Grid(rows, self._header_of(rows), chunks, index=index.tolist())

    def _chunks(self, grid: Grid, rows: Iterator[list[str]], usual: int) -> Iterator[list[Any]]:
        done = len(grid.rows)
        try:
            while chunk := list(islice(rows, _CHUNK)):
                self._require_even(grid, chunk, done, usual)
                if (done := done + len(chunk)) > self._kind.most_rows + _HEADER_WITHIN:
                    raise self._kind.too_long(self._context)
                yield chunk
        except csv.Error as error:
            raise self._bad_quotes(error) from None

    def _require_even(self, grid: Grid, rows: list[list[Any]], first: int, usual: int) -> None:
        """A stray delimiter or quote would shift or swallow values without any other sign."""
        width = len(grid.rows[grid.header])
        for number, row in enumerate(rows, start=first):
            if len(row) > width:
                is_data = any(re.fullmatch(r"-?[\d.,]+", cell) for cell in row[1:] if cell)
                if is_data and (len(row) > usual or any(map(clean, row[width:]))):
                    self._context.ask(
                        f"{grid.row_name(number)} ({row[0]}) has {len(row)} cells under {width} "
                        "headings. Put quotes around any name or number that holds "
                        f"{grid.delimiter!r}."
                    )
            elif "\n" in "".join(filter(None, row)) and any(
                cell and "\n" in cell and cell.count(grid.delimiter) >= width - 1 for cell in row
            ):
                self._context.ask(
                    f"{grid.row_name(number)} opens a quote that it does not close. Close it."
                )
        self._context.raise_faults()

    def _bad_quotes(self, error: csv.Error) -> InputError:
        return self._context.error(f"it cannot be read as a table ({error}). Check its quotes.")

    def _best_header(self, rows: Iterable[Sequence[Any]]) -> tuple[int, int]:
        """The score and the position of the row that looks most like a header."""
        scores = [self._score(row) for row in islice(rows, _HEADER_WITHIN)] or [0]
        return max(scores), scores.index(max(scores))

    def _score(self, row: Sequence[Any]) -> int:
        """How many different things a row would name, were it the header."""
        texts = [
            read_name(cell) for cell in row[:1000] if isinstance(cell, str) and len(cell) < 200
        ]
        roles = {self._kind.role_of(text) for text in texts if any(map(str.isalpha, text))}
        return len(roles.union(*map(self._context.answers.roles_of, texts)) - {""})

    def _header_of(self, rows: Sequence[Sequence[Any]]) -> int:
        score, position = self._best_header(rows)
        if score < 2:
            raise self._context.error(
                f"there is no header row with columns such as {self._kind.expected} "
                "Name columns that are headed otherwise with --column ROLE=HEADING."
            )
        return position


def _lines(path: Path, limit: int, notes: list[str]) -> Iterator[str]:
    with opened(path, limit) as file:
        for block in text_blocks(file, path, notes):
            *lines, last = block.split("\n")
            yield from (line + "\n" for line in lines)
            yield from filter(None, [last])


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _cleaned(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    return [list(map(clean, row)) for row in rows]
