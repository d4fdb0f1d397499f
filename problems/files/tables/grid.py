"""Any table source as plain rows of cells, with its header found."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ....framework.support.errors import InputError
from ....framework.support.text import read_bytes, read_text
from .headings import header_score

MAX_ROWS = 500_000
MAX_SHEET_BYTES = 100_000_000
_HEADER_WITHIN = 50

Row = Sequence[Any]


@dataclass(frozen=True)
class Grid:
    """Blank cells are None. `delimiter` is empty unless the source is text."""

    rows: list[list[Any]]
    header: int
    delimiter: str = ""
    index: Sequence[Any] | None = None

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if column < len(self.rows[row]) else None

    def row_name(self, row: int) -> str:
        return f"row {row + 1}" if self.index is None else f"the row at index {self.index[row - 1]}"

    def place(self, row: int, column: int) -> str:
        """Where a cell is, as a spreadsheet would show it."""
        letters, number = "", column + 1
        while number and self.index is None:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        address = f" (cell {letters}{row + 1})" if letters else ""
        return f"{self.row_name(row)}, column {self.cell(self.header, column)!r}{address}"


def read_grid(source: Any, label: str, notes: list[str]) -> Grid:
    """The table in a file or a DataFrame."""
    if not isinstance(source, Path):
        return _from_frame(source)
    data = read_bytes(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{label} is an old or encrypted Excel file. Save it as plain .xlsx or CSV."
        )
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(data, label)
    return _from_text(read_text(source, notes), label)


def _from_text(text: str, label: str) -> Grid:
    if text.count("\n") > MAX_ROWS:
        raise _too_long(label)

    def split(delimiter: str, strict: bool) -> Any:
        return csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
        )

    try:
        delimiter = max(
            ",;\t|", key=lambda d: _best_header(list(islice(split(d, False), _HEADER_WITHIN)))[0]
        )
        rows = _cleaned(split(delimiter, False))
    except csv.Error as error:
        raise InputError(
            f"{label} cannot be read as a table ({error}). Check its quotes."
        ) from None
    grid = Grid(rows, _header_of(rows, label), delimiter)
    _require_even_rows(grid, label)
    return grid


def _require_even_rows(grid: Grid, label: str) -> None:
    """A stray delimiter or quote would shift or swallow values without any other sign."""
    body, header = grid.rows[grid.header + 1 :], grid.rows[grid.header]
    lengths = Counter(len(row) for row in body if sum(cell is not None for cell in row) > 1)
    usual = max(len(header), lengths.most_common(1)[0][0] if lengths else 0)
    faults = []
    for number, row in enumerate(body, start=grid.header + 1):
        is_data = any(re.fullmatch(r"[\d.,]+", cell) for cell in row[1:] if cell)
        if is_data and (len(row) > usual or any(row[len(header) :])):
            faults.append(
                f"{grid.row_name(number)} ({row[0]}) has {len(row)} cells under {len(header)} "
                f"headings. Put quotes around any name or number that holds {grid.delimiter!r}."
            )
        elif any(
            cell and "\n" in cell and cell.count(grid.delimiter) >= len(header) - 1 for cell in row
        ):
            faults.append(
                f"{grid.row_name(number)} opens a quote that it does not close. Close it."
            )
    if faults:
        raise InputError.listing(label, faults)


def _from_workbook(data: bytes, label: str) -> Grid:
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_SHEET_BYTES:
            raise InputError(
                f"{label} unpacks to over {MAX_SHEET_BYTES // 10**6} MB, which is the limit."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {
                s.title: _sheet_rows(s, label)
                for s in workbook.worksheets
                if s.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"{label} cannot be read as xlsx ({error}). Save it again.") from None
    scores = {name: _best_header(rows)[0] for name, rows in sheets.items()}
    best = max(scores.values(), default=0)
    tables = [name for name, score in scores.items() if score >= min(best, 5)]
    if best >= 2 and len(tables) > 1:
        raise InputError(
            f"{label} has a table on several sheets: {', '.join(map(repr, tables))}. "
            "Hide or remove all but one."
        )
    rows = sheets[tables[0]] if tables else []
    return Grid(rows, _header_of(rows, label))


def _sheet_rows(sheet: Any, label: str) -> list[list[Any]]:
    sheet.reset_dimensions()  # the size that a file declares is often wrong
    rows = _cleaned(sheet.iter_rows(values_only=True))
    while rows and all(cell is None for cell in rows[-1]):
        rows.pop()
    if len(rows) > MAX_ROWS:
        raise _too_long(label)
    return rows


def _from_frame(frame: Any) -> Grid:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A scenario comes from a name, a path or a DataFrame, not {frame!r:.60}.")
    if len(frame) > MAX_ROWS:
        raise _too_long("DataFrame")
    index = frame.index.tolist()
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    header = [
        " ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns
    ]
    rows = _cleaned([header, *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()])
    return Grid(rows, _header_of(rows, "DataFrame"), index=index)


def _cleaned(rows: Any) -> list[list[Any]]:
    return [[_clean(cell) for cell in row] for row in rows]


def _clean(cell: Any) -> Any:
    if isinstance(cell, str):
        text = cell.replace("\u200b", "").strip()
        if text.startswith('="') and text.endswith('"'):  # how exports force a cell to stay text
            text = text[2:-1]
        return text or None
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def _best_header(rows: Sequence[Row]) -> tuple[int, int]:
    """The score and the position of the row that looks most like a header."""
    scores = [header_score(row) for row in rows[:_HEADER_WITHIN]] or [0]
    return max(scores), scores.index(max(scores))


def _header_of(rows: Sequence[Row], label: str) -> int:
    score, position = _best_header(rows)
    if score < 2:
        raise InputError(
            f"{label} has no header row with columns such as region, line_haul, length, width and "
            "trips. `mixbus init scenario town.csv` writes an example."
        )
    return position


def _too_long(label: str) -> InputError:
    return InputError(
        f"{label} has over {MAX_ROWS:,} rows, which is the limit. Sum them by period."
    )
