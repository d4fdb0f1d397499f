"""A text file, a workbook or a DataFrame as rows of values, and which row is the header."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from copy import copy
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

from ....framework.support.errors import InputError
from ....framework.support.text import text_blocks
from ....framework.support.wording import quoted
from .containers import line_counts, require_small, unpacked
from .questions import Context, flag
from .typed_formats import MAX_BYTES, PARQUET, geojson_frame, is_geojson, parquet_frame
from .values import read_name
from .workbooks import Sheet, is_workbook, read_workbook

_HEADER_WITHIN = 50  # rows
_LEAST_HEADER, _WHOLE_HEADER = 2, 5  # roles that make a row a header, and that a full table has
_CHUNK = 1_000  # rows; larger chunks leave the processor's cache, and wake the garbage collector


@dataclass(frozen=True)
class TableKind:
    """The headings that a reader looks for in a file, and its limits on the file's size."""

    role_of: Callable[[str], str]
    """The role that a heading has, or nothing."""
    expected: str
    """The columns to mention if no header is found."""
    most_rows: int
    most_bytes: int
    if_too_long: str


@dataclass
class Grid:
    """`rows` has the start of the table, and `more` gives the rest in chunks, not yet cleaned.

    In `rows`, empty cells are None. Only text has a `delimiter`, and only a DataFrame an `index`.
    """

    rows: list[list[Any]]
    header: int
    sheet: str = ""
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()
    more: Iterable[list[list[Any]]] = ()
    delimiter: str = ""
    index: Sequence[Any] | None = None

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
    """The table in a file or a DataFrame. A file's format is told from its first bytes."""
    reader = _GridReader(kind, context)
    if not isinstance(source, Path):
        return reader.from_frame(source)
    with unpacked(source, kind.most_bytes, context) as (file, is_sheet_spent):
        start = file.read(64)
        file.seek(0)
        if is_workbook(start):
            book = replace(context, answers=copy(context.answers))
            book.answers.sheet = None if is_sheet_spent else context.answers.sheet
            return reader.from_workbook(read_workbook(_whole(file, kind, context), book))
        if context.answers.sheet is not None and not is_sheet_spent:
            raise context.error("it is text, and has no sheets. Leave out --sheet.")
        if start.startswith(PARQUET):
            data = _whole(file, kind, context)
            return reader.from_frame(
                parquet_frame(data, kind.most_bytes, reader.require_few, context)
            )
        if is_geojson(start):
            text = _whole(file, kind, context)
            return reader.from_frame(geojson_frame(text, kind.role_of, context))
        for lines in line_counts(file, kind.most_bytes, context):
            reader.require_few(lines - _HEADER_WITHIN)
    return reader.from_text(_lines(source, kind.most_bytes, context))


def clean(cell: Any) -> Any:
    """The value without padding, or None if the cell is empty."""
    if isinstance(cell, str):
        text = cell.replace("\u200b", "").strip()
        if text.startswith('="') and text.endswith('"'):  # Exports write ="007" to keep it text.
            text = text[2:-1]
        return text or None
    return None if isinstance(cell, float) and math.isnan(cell) else cell


class _GridReader:
    def __init__(self, kind: TableKind, context: Context) -> None:
        self._kind, self._context = kind, context

    def require_few(self, rows: int) -> None:
        if rows > (limit := self._kind.most_rows):
            advice = self._kind.if_too_long
            raise self._context.error(f"it has over the limit of {limit:,} rows. {advice}")

    def from_text(self, lines: Iterator[str]) -> Grid:
        """The delimiter is the one that gives the best header."""
        start = list(islice(lines, 4 * _HEADER_WITHIN))
        delimiter = max(",;\t|", key=lambda each: max(self._scores(self._split(start, each))))
        rows = self._split(chain(start, lines), delimiter)
        first = _cleaned(islice(rows, 2 * _HEADER_WITHIN))
        grid = Grid(first, self._header_of(first), delimiter=delimiter)
        lengths = Counter(len(row) for row in first[grid.header :] if sum(map(bool, row)) > 1)
        usual = lengths.most_common(1)[0][0]
        self._require_even(grid, first[grid.header + 1 :], grid.header + 1, usual)
        grid.more = self._chunks(grid, rows, usual)
        return grid

    def from_workbook(self, sheets: dict[str, Sheet]) -> Grid:
        scores = {name: max(self._scores(sheet.rows)) for name, sheet in sheets.items()}
        best = max(scores.values(), default=0)
        tables = [name for name, score in scores.items() if score >= min(best, _WHOLE_HEADER)]
        if best >= _LEAST_HEADER and len(tables) > 1:
            choices = {"To take one": flag("sheet", tables[0])}
            raise self._context.error(f"several sheets have a table: {quoted(tables)}.", choices)
        name, sheet = (tables[0], sheets[tables[0]]) if tables else ("", Sheet([]))
        rows = _cleaned(sheet.rows)
        while rows and all(cell is None for cell in rows[-1]):
            rows.pop()
        self.require_few(len(rows))
        return Grid(rows, self._header_of(rows), name, sheet.hidden_rows, sheet.hidden_columns)

    def from_frame(self, frame: Any) -> Grid:
        import pandas as pd

        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"A table is a name, a path or a DataFrame, not {frame!r:.60}.")
        self.require_few(len(frame))
        index = frame.index
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index()
        header = [" ".join(map(str, c)) if isinstance(c, tuple) else c for c in frame.columns]
        parts = (frame.iloc[start : start + _CHUNK] for start in range(0, len(frame), _CHUNK))
        chunks = (p.astype(object).where(p.notna(), None).to_numpy().tolist() for p in parts)
        rows = _cleaned([header, *next(chunks, [])])
        return Grid(rows, self._header_of(rows), more=chunks, index=index.tolist())

    def _split(self, lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
        try:
            yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        except csv.Error as error:
            raise self._context.error(f"it is no table ({error}). Check its quotes.") from None

    def _chunks(self, grid: Grid, rows: Iterator[list[str]], usual: int) -> Iterator[list[Any]]:
        done = len(grid.rows)
        while chunk := list(islice(rows, _CHUNK)):
            self._require_even(grid, chunk, done, usual)
            done += len(chunk)
            self.require_few(done - _HEADER_WITHIN)
            yield chunk

    def _require_even(self, grid: Grid, rows: list[list[Any]], first: int, usual: int) -> None:
        """Refuse a stray delimiter or quote, which would silently shift or swallow values."""
        width = len(grid.rows[grid.header])
        for number, row in enumerate(rows, start=first):
            if len(row) > width:
                is_data = any(re.fullmatch(r"-?[\d.,]+", cell) for cell in row[1:] if cell)
                if is_data and (len(row) > usual or any(map(clean, row[width:]))):
                    self._context.ask(
                        f"{grid.row_name(number)} ({row[0]}) has {len(row)} cells under {width} "
                        f"headings. Put quotes around any value that holds {grid.delimiter!r}."
                    )
            elif "\n" in "".join(filter(None, row)) and any(
                cell and "\n" in cell and cell.count(grid.delimiter) >= width - 1 for cell in row
            ):
                self._context.ask(f"{grid.row_name(number)} leaves a quote open. Close it.")
        self._context.raise_faults()

    def _scores(self, rows: Iterable[Sequence[Any]]) -> list[int]:
        return [self._score(row) for row in islice(rows, _HEADER_WITHIN)] or [0]

    def _score(self, row: Sequence[Any]) -> int:
        """The number of different roles that the row's texts would have as headings."""
        texts = [read_name(c) for c in row[:1000] if isinstance(c, str) and len(c) < 200]
        roles = {self._kind.role_of(text) for text in texts if any(map(str.isalpha, text))}
        return len(roles.union(*map(self._context.answers.roles_of, texts)) - {""})

    def _header_of(self, rows: Sequence[Sequence[Any]]) -> int:
        scores = self._scores(rows)
        if max(scores) < _LEAST_HEADER:
            text = f"there is no header row with columns such as {self._kind.expected}"
            raise self._context.error(
                text, {"If they are headed otherwise": "--column ROLE=HEADING"}
            )
        return scores.index(max(scores))


def _whole(file: BinaryIO, kind: TableKind, context: Context) -> bytes:
    limit = min(kind.most_bytes, MAX_BYTES)
    require_small(len(data := file.read(limit + 1)), limit, context)
    return data


def _lines(path: Path, limit: int, context: Context) -> Iterator[str]:
    with unpacked(path, limit, context) as (file, _):
        for block in text_blocks(file, path, context.notes, context.answers.encoding):
            yield from io.StringIO(block)


def _cleaned(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    return [list(map(clean, row)) for row in rows]
