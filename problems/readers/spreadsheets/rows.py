"""Which of a sheet's rows hold data that the user wants."""

import math
from contextlib import suppress
from itertools import accumulate, groupby

from ....framework.support.wording import listed
from ..parsing.grid import Grid
from ..parsing.remarks import is_remark
from ..parsing.total_labels import is_plain_total, names_only_a_total
from ..parsing.values import NumberReader, is_blank, read_name
from ..parsing.vocabulary import qualified
from .header import Header
from .headings import DISTANCES
from .sheet_columns import SheetColumns


def data_rows(columns: SheetColumns, numbers: NumberReader) -> list[int]:
    """All but empty and hidden rows, repeated headers, remarks, and rows labelled as totals."""
    grid, context, fields = columns.header.grid, columns.header.context, columns.fields
    rows = list(range(columns.header.first_row, len(grid.rows)))
    rows = [r for r in rows if not _is_empty(grid, r) and grid.rows[r] != grid.rows[grid.header]]
    region = fields["region"]
    labelled = {0, region, fields.get("period", region)}
    kept = {
        row
        for row in (rows if context.answers.keep else ())
        if any(context.answers.keeps(read_name(grid.cell(row, column))) for column in labelled)
    }
    hidden = [row for row in rows if row in grid.hidden_rows and row not in kept]
    rows = sorted(set(rows).difference(hidden))
    totals = {column: _total_labels(grid, rows, column) for column in labelled}
    totals[region] = set(filter(is_plain_total, totals[region]))
    skipped = [
        row
        for row in rows
        if (str(grid.cell(row, 0)).startswith("#") and is_remark(grid, row))
        or (row not in kept and _is_labelled_total(columns, row, totals))
    ]
    rows = sorted(set(rows).difference(skipped))
    while rows and (is_remark(grid, rows[-1]) or _ends_in_bare_total(columns, rows, numbers)):
        skipped.append(rows.pop())
    for left, reason in ((hidden, "hidden"), (skipped, "totals or remarks")):
        if named := [f"{grid.row_name(row)} ({_label(grid, row, region)})" for row in sorted(left)]:
            context.note(f"Left out as {reason}: {listed(named)}.", {"To use one": "--keep NAME"})
    return rows


def wanted_rows(header: Header, rows: list[int]) -> list[int]:
    """The rows that pass --where."""
    wanted = set(rows)
    for condition in header.context.answers.where:
        values = column_values(header.grid, rows, header.find(condition.heading))
        accepted = condition.accepted(set(values), header.context.label)
        wanted &= {row for row, value in zip(rows, values, strict=True) if value in accepted}
    return sorted(wanted)


def column_values(grid: Grid, rows: list[int], column: int) -> list[str]:
    """The column as text. If it has a value only where that changes, blanks take the one above."""
    values = [read_name(grid.cell(row, column)) for row in rows]
    filled = list(filter(None, values))
    if values and values[0] and len(filled) == len(list(groupby(filled))) > 1:
        return list(accumulate(values, lambda above, value: value or above))
    return values


def _is_empty(grid: Grid, row: int) -> bool:
    """Whether the row has nothing, or only a line of dashes."""
    return not any(str(cell).strip("-–=_") for cell in grid.rows[row] if cell is not None)


def _label(grid: Grid, row: int, region: int) -> str:
    cells = grid.cell(row, region), *grid.rows[row]
    return read_name(next(cell for cell in cells if cell is not None))[:30]


def _total_labels(grid: Grid, rows: list[int], column: int) -> set[str]:
    """The column's names for a total. There are none if it has nothing else to add up."""
    cells = {grid.cell(row, column) for row in rows if not is_remark(grid, row)} - {None}
    sums = {cell for cell in cells if isinstance(cell, str) and names_only_a_total(cell)}
    return sums if cells - sums else set()


def _is_labelled_total(columns: SheetColumns, row: int, totals: dict[int, set[str]]) -> bool:
    """A real region may have `total` in its name, but then it has its distances and its period."""
    grid, fields = columns.header.grid, columns.fields
    needed = [fields[role] for role in (*DISTANCES, "period") if role in fields]
    labels = {c: text for c in totals if isinstance(text := grid.cell(row, c), str)}
    if not any(is_blank(grid.cell(row, column)) for column in needed):
        # An unused first column may say `Daily` of the days on which a route runs.
        return any(
            labels.get(column) in totals[column] for column in totals.keys() & fields.values()
        )
    return any(
        text in totals[column] or qualified(text).words.keys() & {"total", "average"}
        for column, text in labels.items()
    )


def _ends_in_bare_total(columns: SheetColumns, rows: list[int], numbers: NumberReader) -> bool:
    """Whether the last row has no region or period, and its demand is the sum of those above."""
    grid, fields = columns.header.grid, columns.fields
    if any(grid.cell(rows[-1], fields[f]) is not None for f in ("region", "period") if f in fields):
        return False
    with suppress(ValueError):
        column = columns.demands[0].column
        *parts, total = (numbers.read(grid.cell(row, column), is_count=True) for row in rows)
        return math.isclose(sum(parts), total, rel_tol=1e-3)
    return False
