"""A self-contained HTML report, with the data files and figures behind it."""

import base64
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...framework.support.markup import html_of, html_paragraphs
from .chart import Chart
from .escaping import printable
from .figure_files import figure_files, inputs_digest
from .folder import OutputFolder
from .table import Table

Block = str | list[str] | Table | Chart

_MOST_ROWS_SHOWN = 800
_MOST_EMBEDDED_BYTES = 6_000_000  # further figures are shown from their files


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, bulleted lists, tables and figures."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    """Findings, tables and figures. The `report()` of any result gives one; `write` saves it.

    Attributes:
        title: Its heading.
        findings: The sentences that open it.
        sections: Each has a title, and paragraphs, tables and figures.
        attachments: Further files, by relative path.
    """

    command: str
    title: str
    findings: Sequence[str]
    sections: Sequence[Section]
    attachments: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def tables(self) -> dict[str, Table]:
        """By name. Each has `frame()`, `to_csv()` and `to_latex()`."""
        return {b.name: b for s in self.sections for b in s.blocks if isinstance(b, Table)}

    @property
    def charts(self) -> dict[str, Chart]:
        """By name. Each has `figure()`."""
        return {b.name: b for s in self.sections for b in s.blocks if isinstance(b, Chart)}

    def write(self, folder: str | os.PathLike[str], *, drawn_from: Any = None) -> Path:
        """Write everything into the folder, and return the path of `report.html`.

        `drawn_from` is any JSON data that, with the data files, determines the figures. If it is
        given, and nothing has changed since the folder was written, they are not drawn again.
        """
        output = OutputFolder(folder, self.command)
        files = {}
        for name, table in self.tables.items():
            files[f"{name}.csv"] = table.to_csv()
            files[f"latex/{name}.tex"] = table.to_latex().encode()
        files |= self.attachments
        inputs = None if drawn_from is None else inputs_digest(drawn_from, files)
        figures, stamp = figure_files(self.charts, inputs, output)
        output.write(files | figures | {"report.html": self._html(figures).encode()}, stamp)
        return output.path / "report.html"

    def _repr_html_(self) -> str:
        parts = [f"<h3>{escape(self.title)}</h3>", html_paragraphs(*self.findings)]
        for section in self.sections:
            parts.append(f"<h4>{escape(section.title)}</h4>")
            parts += map(_in_a_notebook, section.blocks)
        return printable("".join(parts))

    def _html(self, files: Mapping[str, bytes]) -> str:
        import jinja2

        source = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
        template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
        images, room = {}, _MOST_EMBEDDED_BYTES
        for name in self.charts:
            path = f"figures/{name}.png"
            room -= len(files[path])
            encoded = base64.b64encode(files[path]).decode()
            images[name] = f"data:image/png;base64,{encoded}" if room >= 0 else path
        return printable(
            template.render(
                report=self, images=images, most_rows=_MOST_ROWS_SHOWN, version=version("mixbus")
            )
        )


class Reported(ABC):
    """A result that a notebook shows as its report."""

    @abstractmethod
    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""

    def _repr_html_(self) -> str:
        return html_of(self.report())


def _in_a_notebook(block: Block) -> str:
    if isinstance(block, str):
        return html_paragraphs(block)
    if isinstance(block, list):
        return html_paragraphs(*block)
    return "" if isinstance(block, Table) and block.folded else html_of(block)
