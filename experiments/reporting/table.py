"""A table that can be shown in a terminal, HTML or LaTeX, and saved as CSV or xlsx."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ...framework.support.markup import html_paragraphs, html_table
from .escaping import csv_text, printable
from .latex import Entry, floats

if TYPE_CHECKING:
    import pandas as pd

MONEY = ",.2f"
WHOLE = ",.0f"


class Column(NamedTuple):
    """`key` heads the column in data files, `label` for readers. A number has a `format`.

    A column without a label is in the data files only. Readers see infinity as `infinite`.
    """

    key: str
    label: str
    format: str = ""
    infinite: str = "none"


class Styled(NamedTuple):
    """A number whose format is not its column's."""

    value: float
    format: str


@dataclass(frozen=True)
class Table:
    """Rows are mappings from the columns' keys. `name` is that of its files."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    note: str = ""
    folded: bool = False
    """Shown in a report only when the reader opens it."""
    bold: Set[tuple[int, str]] = frozenset()
    """The cells that stand out, by row number and column key."""
    footer_rows: int = 0
    """So many rows at the end sum up the others."""
    heading_columns: int = 0
    """If any, a table too wide for a page is split, and each part repeats so many columns."""

    @property
    def shown(self) -> list[Column]:
        """The columns that a reader sees."""
        return [column for column in self.columns if column.label]

    def texts(self) -> list[list[str]]:
        """The rows as a reader sees them."""
        shown = self.shown
        return [[_text(row.get(c.key), c) for c in shown] for row in self.rows]

    def values(self) -> list[list[Any]]:
        """The rows unrounded, with None where there is no value."""
        return [[_value(row.get(column.key)) for column in self.columns] for row in self.rows]

    def frame(self) -> "pd.DataFrame":
        """The table as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.values(), columns=pd.Index([c.key for c in self.columns]))

    def _repr_html_(self) -> str:
        labels = [column.label for column in self.shown]
        return html_table(self.title, labels, self.texts()) + html_paragraphs(self.note)

    def to_csv(self) -> bytes:
        return csv_bytes([[column.key for column in self.columns], *self.values()])

    def to_latex(self) -> str:
        """Needs the booktabs package, and graphicx if it is wide."""
        shown, texts = self.shown, self.texts()
        rows = [
            [
                Entry(text, bool(column.format), (number, column.key) in self.bold)
                for text, column in zip(row, shown, strict=True)
            ]
            for number, row in enumerate([[column.label for column in shown], *texts], start=-1)
        ]
        return floats(self.title, self.note, rows, self.footer_rows, self.heading_columns)


def cost_format(unit: str) -> str:
    """The format of a cost: cents for money, and otherwise eight significant digits."""
    return MONEY if "$" in unit else ",.8g"


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8, with a byte-order mark only if Excel would need one."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([csv_text(v) if isinstance(v, str) else v for v in row] for row in rows)
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """An xlsx file with a sheet for each list of rows."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for index in range(max(map(len, rows))):
            widths = [len(str(row[index])) for row in rows[:200] if len(row) > max(index, 1)]
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(
                max([*widths, 8]) + 2, 40
            )
        for row in rows:
            cells = [WriteOnlyCell(sheet, printable(v) if isinstance(v, str) else v) for v in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # or text that starts with = becomes a formula
            sheet.append(cells)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _value(value: Any) -> Any:
    value = value.value if isinstance(value, Styled) else value
    return None if isinstance(value, float) and math.isnan(value) else value


def _text(value: Any, column: Column) -> str:
    value, number_format = value if isinstance(value, Styled) else (value, column.format)
    if _value(value) is None:
        return "–" if number_format else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return printable(value)
    return column.infinite if value == math.inf else format(value, number_format)
