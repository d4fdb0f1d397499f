"""Columns that hold both coordinates, such as `(43.2, -94.6)` or `POINT (-94.6 43.2)`."""

import re
import struct
from typing import Any

from .....problems.readers.parsing.grid import Grid
from .....problems.readers.parsing.values import read_name
from .....problems.readers.parsing.vocabulary import words_of
from .record_columns import AXES, match_role

_DEGREES = r"([-+−]?\d{1,3}(?:\.\d+)?)"
_PAIR = re.compile(rf"{_DEGREES}°?(?:\s*[,;]\s*|\s+){_DEGREES}°?(?:[ ,]+-?[\d.]+)?\s*[)\]}}]*$")
_AXIS_WORD = re.compile(r"(lat(itude)?|lon(g(itude)?)?|lng|[xy])+")
_BINARY_POINT = b"\x01\x01\x00\x00\x00"  # how WKB, as in GeoParquet, begins one


def split_points(grid: Grid) -> None:
    """Replace each such column by two, unless the file has those already."""
    headings = list(map(read_name, grid.rows[grid.header]))
    body = range(grid.header + 1, len(grid.rows))
    pairs = [c for c in range(len(headings)) if _holds_points([grid.cell(r, c) for r in body])]
    roles = {match_role(text).role for c, text in enumerate(headings) if c not in pairs}
    added: dict[int, int] = {}  # by column, which of its two numbers is the latitude
    for column in pairs:
        words = words_of(headings[column])
        stem = " ".join(word for word in words if not _AXIS_WORD.fullmatch(word))
        if match_role(f"{stem} lat").role not in roles:
            sample = next(cell for row in body if _pair(cell := grid.cell(row, column)))
            added[column] = int(_is_longitude_first(sample, words))
            grid.rows[grid.header][column] = None
            grid.rows[grid.header] += [f"{stem} {axis}".strip() for axis in AXES]

    def widened(row: list[Any]) -> list[Any]:
        row = [*row[: len(headings)], *[None] * (len(headings) - len(row))]
        for column, latitude in added.items():
            pair, row[column] = _pair(row[column]) or (None, None), None
            row += [pair[latitude], pair[1 - latitude]]
        return row

    if added:
        grid.rows[grid.header + 1 :] = map(widened, grid.rows[grid.header + 1 :])
        grid.more = (list(map(widened, chunk)) for chunk in grid.more)


def _is_longitude_first(cell: str | bytes, heading: list[str]) -> bool:
    """It is in WKT and WKB. Otherwise the heading may say, and square brackets suggest GeoJSON."""
    if isinstance(cell, bytes) or "point" in cell.lower():
        return True
    axes = "".join(word for word in heading if _AXIS_WORD.fullmatch(word))
    return axes.startswith(("lo", "ln", "x")) if axes else "[" in cell


def _holds_points(cells: list[Any]) -> bool:
    """Whether most have two numbers with decimals. A decimal comma makes two without any."""
    filled = [cell for cell in cells if cell is not None]
    points = [pair for pair in map(_pair, filled) if pair and all(each % 1 for each in pair)]
    return len(points) > len(filled) / 3


def _pair(cell: Any) -> tuple[float, float] | None:
    """The two numbers in the order in which they are written. An address may come before them."""
    if isinstance(cell, bytes) and len(cell) == 21 and cell.startswith(_BINARY_POINT):
        return struct.unpack("<dd", cell[5:])
    if not isinstance(cell, str):
        return None
    found = _PAIR.search(cell)
    if not found or re.search(r"[\d.]$", cell[: found.start()]):
        return None
    return float(found[1].replace("−", "-")), float(found[2].replace("−", "-"))
