"""Which of a table's rows hold data."""

import math
from contextlib import suppress

from ...scenario.plausibility import some_of
from .columns import Columns
from .grid import Grid
from .headings import DEMANDS, DISTANCES, is_total
from .values import NumberReader, read_name


def data_rows(grid: Grid, columns: Columns, numbers: NumberReader, notes: list[str]) -> list[int]:
    """All but blank rows, repeated headers, totals, and remarks under the table."""
    header = grid.rows[grid.header]
    rows = [
        row
        for row in range(columns.first_row, len(grid.rows))
        if not _is_blank(grid, row) and grid.rows[row] != header
    ]
    skipped = [
        row for row in rows if _is_comment(grid, row) or _is_labelled_total(grid, columns, row)
    ]
    rows = sorted(set(rows).difference(skipped))
    while rows and (_is_remark(grid, rows[-1]) or _is_bare_total(grid, columns, rows, numbers)):
        skipped.append(rows.pop())
    if skipped:
        named = [f"{grid.row_name(row)} ({_first_text(grid, row)})" for row in sorted(skipped)]
        notes.append(f"Left out as totals or remarks: {some_of(named)}.")
    return rows


def _is_blank(grid: Grid, row: int) -> bool:
    """Empty, or only a ruling of dashes."""
    return not any(str(cell).strip("-–=_") for cell in grid.rows[row] if cell is not None)


def _first_text(grid: Grid, row: int) -> str:
    return read_name(next(cell for cell in grid.rows[row] if cell is not None))[:30]


def _is_remark(grid: Grid, row: int) -> bool:
    """Text alone, in a cell or two."""
    cells = [cell for cell in grid.rows[row] if cell is not None]
    is_text = all(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells)
    return len(cells) <= 3 and is_text


def _is_comment(grid: Grid, row: int) -> bool:
    return str(grid.cell(row, 0)).startswith("#") and _is_remark(grid, row)


def _is_labelled_total(grid: Grid, columns: Columns, row: int) -> bool:
    """A real region may have `total` in its name, but then it has all of its distances."""
    fields = columns.fields
    places = {0, *(fields[field] for field in ("region", "period") if field in fields)}
    labels = [cell for column in places if isinstance(cell := grid.cell(row, column), str)]
    if not any(
        is_total(text) or text.lower() in ("all", "all regions", "all routes") for text in labels
    ):
        return False
    measured = all(grid.cell(row, fields[field]) is not None for field in DISTANCES)
    only_the_word = any(
        is_total(text) and len(text.lower().replace("grand", "").split()) == 1 for text in labels
    )
    return (
        not measured
        or only_the_word
        or ("period" in fields and grid.cell(row, fields["period"]) is None)
    )


def _is_bare_total(grid: Grid, columns: Columns, rows: list[int], numbers: NumberReader) -> bool:
    """A last row without a region or period, whose demand is the sum of the rows above."""
    fields = columns.fields
    if any(grid.cell(rows[-1], fields[f]) is not None for f in ("region", "period") if f in fields):
        return False
    column = (columns.periods or [fields[field] for field in DEMANDS if field in fields])[0]
    with suppress(ValueError):
        *parts, total = (numbers.read(grid.cell(row, column)) for row in rows)
        return math.isclose(sum(parts), total, rel_tol=1e-3)
    return False
