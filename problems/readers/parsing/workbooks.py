"""The sheets of an xlsx, xls or ods file, with what their formats and hidden parts say."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from ....framework.support.errors import InputError
from ....framework.support.wording import suggest
from .questions import Context
from .values import UNSAVED, NumberWithUnit, split_unit
from .vocabulary import matching

MAX_UNPACKED_BYTES = 100_000_000
_MOST_CELLS, _MOST_COLUMNS = 20_000_000, 2**14
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Sheet:
    """One sheet of a workbook. Rows and columns count from 0."""

    rows: list[list[Any]]
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def put(self, row: int, column: int, value: Any) -> None:
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [None] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = value


_Choose = Callable[[dict[str, bool]], list[str]]
"""Picks the names of the sheets to read, given whether each is visible."""


def is_workbook(start: bytes) -> bool:
    return start.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes, context: Context) -> dict[str, Sheet]:
    """The sheets that --sheet names, or else the visible ones."""

    def choose(is_visible: dict[str, bool]) -> list[str]:
        if (wanted := context.answers.sheet) is None:
            return [name for name in is_visible if is_visible[name]]
        if not (names := matching(wanted, is_visible)):
            raise context.error(f"there is no sheet {wanted!r}. {suggest(wanted, is_visible)}")
        return names

    kind = "ods" if b"opendocument" in data[:200] else "xlsx"
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            if data.startswith(_OLD_EXCEL):
                kind = "xls"
                return dict(_xls(data, choose))
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES // 10**6} MB"
                raise context.error(f"it unpacks to over the limit of {limit}. Save it as CSV.")
            read = _ods if "content.xml" in archive.namelist() else _xlsx
            return dict(read(data, archive, choose))
    except InputError:
        raise
    except Exception as error:  # The libraries raise many kinds for a damaged file.
        advice = "Save it again, without a password."
        raise context.error(f"it cannot be read as {kind} ({error}). {advice}") from None


@lru_cache(maxsize=1024)
def _unit_of_format(number_format: str) -> str:
    """The unit that a format such as `0.0 "km"` adds, unless it also scales the number."""
    shown = re.sub(r"\[.*?\]|[_*].", "", number_format.split(";")[0])
    after = re.split(r'General|[0#?](?=(?:[^"]*"[^"]*")*[^"]*$)', shown)[-1]
    is_literal = re.search(r'["\\%]', after) and not after.startswith(",")
    return re.sub(r"[^\w%/]", "", after) if is_literal else ""


def _with_unit(value: Any, mark: str) -> Any:
    return NumberWithUnit(value, mark) if mark and type(value) in (int, float) else value


def _xlsx(data: bytes, archive: zipfile.ZipFile, choose: _Choose) -> Iterator[tuple[str, Sheet]]:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read()
    paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    is_stale = b"fullCalcOnLoad" in archive.read(reader.parser.workbook_part_name)

    def value(cell: Any) -> Any:
        is_number = cell.data_type == "n" and cell.value is not None
        return (
            _with_unit(cell.value, _unit_of_format(cell.number_format or ""))
            if is_number
            else cell.value
        )

    for name in choose({s.title: s.sheet_state == "visible" for s in reader.wb.worksheets}):
        worksheet: Any = reader.wb[name]
        worksheet.reset_dimensions()  # The size that a file declares is often wrong.
        sheet = Sheet([list(map(value, row)) for row in worksheet.iter_rows()])
        _add_xlsx_marks(sheet, archive.read(paths[name]), is_stale)
        yield name, sheet


def _add_xlsx_marks(sheet: Sheet, xml: bytes, is_stale: bool) -> None:
    """Add the hidden parts and the formulas without results, which openpyxl omits in a stream."""
    from openpyxl.utils import coordinate_to_tuple

    if not re.search(rb"""hidden=["'](1|true)|<(\w+:)?f[ >]""", xml):
        return
    results, row = dict[str, str | None](), -1
    for _, element in iterparse(io.BytesIO(xml)):
        tag, is_hidden = _tag(element), element.get("hidden") in ("1", "true")
        if tag == "c" and element.find("{*}f") is not None and element.get("t") != "str":
            results[element.get("r", "")] = element.findtext("{*}v")
        elif tag == "col" and is_hidden:
            first, last = int(element.get("min", 1)), int(element.get("max", 0))
            sheet.hidden_columns.update(range(first - 1, last))
        elif tag == "row":
            row = int(element.get("r", row + 2)) - 1
            sheet.hidden_rows |= {row} if is_hidden else set()
            element.clear()
    # Some writers store 0 for every formula, and ask the spreadsheet to compute them on opening.
    are_placeholders = is_stale and set(results.values()) == {"0"}
    for address, result in results.items():
        if address and (are_placeholders or not result):
            row, column = coordinate_to_tuple(address)
            sheet.put(row - 1, column - 1, UNSAVED)


def _xls(data: bytes, choose: _Choose) -> Iterator[tuple[str, Sheet]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            if cell.value < 2:  # a time or a duration
                return datetime.timedelta(days=cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _with_unit(
            cell.value, _unit_of_format(number_format.format_str) if number_format else ""
        )

    for name in choose({sheet.name: not sheet.visibility for sheet in book.sheets()}):
        sheet = book.sheet_by_name(name)
        rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
        yield name, Sheet([list(map(value, row)) for row in sheet.get_rows()], rows, columns)


def _ods(data: bytes, archive: zipfile.ZipFile, choose: _Choose) -> Iterator[tuple[str, Sheet]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    marks = _ods_marks(archive.read("content.xml"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in choose(
        {s.name: s.visible == SheetVisibleEnum.Visible for s in book.sheets_metadata}
    ):
        sheet, shown = marks[name]
        rows = list(map(list, book.get_sheet_by_name(name).to_python(skip_empty_area=False)))
        sheet.rows = rows
        for (row, column), text in shown.items():
            is_unit = row < len(rows) and column < len(rows[row]) and text[0] not in "=#"
            sheet.put(row, column, _with_unit(rows[row][column], text) if is_unit else text)
        yield name, sheet


def _ods_marks(xml: bytes) -> dict[str, tuple[Sheet, dict[tuple[int, int], str]]]:
    """Each sheet's hidden parts, and its cells' units and errors, which calamine omits."""
    found, sheet, shown, row, column, cells = {}, Sheet([]), {}, 0, 0, 0
    for _, element in iterparse(io.BytesIO(xml)):
        tag = _tag(element)
        if tag not in ("table", "table-row", "table-column"):
            continue
        given = _attributes(element)
        is_hidden = given.get("visibility") in ("collapse", "filter")
        if tag == "table":
            found[given.get("name", "")] = sheet, shown
            sheet, shown, row, column = Sheet([]), {}, 0, 0
        elif tag == "table-column":
            span = range(column, column := column + int(given.get("number-columns-repeated", 1)))
            sheet.hidden_columns.update(span[:_MOST_COLUMNS] if is_hidden else ())
        else:
            span = range(row, row := row + int(given.get("number-rows-repeated", 1)))
            for places, mark in _ods_cells(element):
                cells += len(span) * len(places)
                if max(cells, span.stop * places.stop) > _MOST_CELLS:
                    raise ValueError(f"it has over {_MOST_CELLS:,} cells, which is the limit")
                shown |= dict.fromkeys(product(span, places), mark) if mark else {}
                sheet.hidden_rows.update(span if is_hidden else ())
            element.clear()
    return found


def _ods_cells(row: Element) -> Iterator[tuple[range, str]]:
    """The columns of each filled cell, and its unit or error."""
    column = 0
    for cell in row:
        given, text = _attributes(cell), "".join(cell.itertext()).strip()
        span = range(column, column := column + int(given.get("number-columns-repeated", 1)))
        if "formula" in given and "value-type" not in given and not len(cell):
            yield span, UNSAVED
        elif "formula" in given and text.startswith(("#", "Err:")):
            yield span, text if text[0] == "#" else f"#{text}"
        elif given.get("value-type") == "percentage":
            yield span, "%"
        elif "value-type" in given or text:
            yield span, split_unit(text)[1] if text and "value" in given else ""


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
