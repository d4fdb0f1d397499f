"""Rows saved in every format that mixbus reads, each by a library other than the one that reads it.

The exception is xlsx, where openpyxl does both.
"""

import csv
import datetime
from typing import NamedTuple

WORKBOOKS = ["xlsx", "xls", "ods"]
FORMATS = ["csv", "semicolons in cp1252", "tsv in utf-16", *WORKBOOKS]


class Shown(NamedTuple):
    """A number whose cell's format adds a unit."""

    value: float
    unit: str

    @property
    def format(self):
        return "0%" if self.unit == "%" else f'0.0 "{self.unit}"'


def save_as(kind, folder, sheets, hidden_rows=(), hidden_columns=()):
    if kind in WORKBOOKS:
        path, write = folder / f"town.{kind}", {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind]
        write(path, {"Notes": [["Read me first"]]} | sheets, hidden_rows, hidden_columns)
        return path
    delimiter, encoding = {"c": (",", "utf-8-sig"), "s": (";", "cp1252"), "t": ("\t", "utf-16")}[
        kind[0]
    ]
    path = folder / ("town.tsv" if delimiter == "\t" else "town.csv")
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(*sheets.values())
    return path


def _xlsx(path, sheets, hidden_rows, hidden_columns):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows):
            sheet.row_dimensions[r + 1].hidden = r in hidden_rows
            for c, value in enumerate(row):
                cell = sheet.cell(r + 1, c + 1, value.value if isinstance(value, Shown) else value)
                if isinstance(value, Shown):
                    cell.number_format = value.format
        for c in hidden_columns:
            sheet.column_dimensions[chr(65 + c)].hidden = True
    book.save(path)


def _xls(path, sheets, hidden_rows, hidden_columns):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            sheet.row(r).hidden = r in hidden_rows
            for c, value in enumerate(row):
                shown = {datetime.time: "h:mm", datetime.datetime: "yyyy-mm-dd h:mm"}.get(
                    type(value), "General"
                )
                if isinstance(value, Shown):
                    value, shown = value.value, value.format
                elif isinstance(value, datetime.timedelta):
                    value, shown = value / datetime.timedelta(days=1), "[h]:mm"
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=shown))
        for c in hidden_columns:
            sheet.col(c).hidden = True
    book.save(path)


def _ods(path, sheets, hidden_rows, hidden_columns):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableColumn, TableRow
    from odf.text import P

    def cell(value):
        text, given = str(value), {"valuetype": "float", "value": value}
        if value is None:
            return TableCell()
        if isinstance(value, Shown):
            text = f"{value.value} {value.unit}"
            given = {
                "valuetype": "percentage" if value.unit == "%" else "float",
                "value": value.value,
            }
        elif isinstance(value, str):
            given = {"valuetype": "string"}
        elif isinstance(value, datetime.datetime):
            given = {"valuetype": "date", "datevalue": value.isoformat()}
        elif isinstance(value, datetime.time | datetime.timedelta):
            given = {"valuetype": "time", "timevalue": "PT{:0>2}H{}M{}S".format(*text.split(":"))}
        made = TableCell(**given)
        made.addElement(P(text=text))
        return made

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for c in range(max(map(len, rows))):
            table.addElement(
                TableColumn(visibility="collapse" if c in hidden_columns else "visible")
            )
        for r, row in enumerate(rows):
            table.addElement(
                made := TableRow(visibility="collapse" if r in hidden_rows else "visible")
            )
            for value in row or [None]:
                made.addElement(cell(value))
        book.spreadsheet.addElement(table)
    book.save(str(path))
