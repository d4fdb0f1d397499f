"""Figures in one style, saved as PNG and PDF."""

import base64
import html
import io
import logging
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from .escaping import printable

T = TypeVar("T")

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
"""Okabe and Ito's colour-blind safe set, with grey in place of its yellow."""
_MOST_LABELS = 40  # on a vertical axis; a horizontal one has half as many
_MARKERS = "os^DvPX*"

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a name with two dollar signs is not mathematics
}


@dataclass(frozen=True)
class Chart:
    """`draw` fills a matplotlib figure of `size` inches."""

    name: str
    caption: str
    draw: Callable[[Any], None]
    size: tuple[float, float] = (7.0, 3.6)

    def figure(self) -> Any:
        """The matplotlib figure."""
        from matplotlib.figure import Figure

        with _styled():
            figure = Figure(figsize=self.size, layout="constrained")
            self.draw(figure)
        return figure

    def _repr_html_(self) -> str:
        figure, png = self.figure(), io.BytesIO()
        with _styled():
            figure.savefig(png, format="png", dpi=100)
        source = base64.b64encode(png.getvalue()).decode()
        caption = html.escape(self.caption)
        return f'<img src="data:image/png;base64,{source}" alt="{caption}"><p>{caption}</p>'

    def render(self) -> dict[str, bytes]:
        """The figure's files, by suffix."""
        figure, png, pdf = self.figure(), io.BytesIO(), io.BytesIO()
        with _styled():
            figure.savefig(png, format="png", dpi=200)
            figure.set_layout_engine("none")  # it is laid out now, and that is the slow part
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def panels(figure: Any, subjects: Sequence[T], across: int) -> Iterator[tuple[Any, T]]:
    """Axes for each subject, in rows of up to `across`."""
    shape = panel_rows(subjects, across), min(len(subjects), across)
    for place, subject in enumerate(subjects, start=1):
        yield figure.add_subplot(*shape, place), subject


def panel_rows(subjects: Sequence[Any], across: int) -> int:
    return math.ceil(len(subjects) / across)


def pages(name: str, subjects: Sequence[T], most: int) -> Iterator[tuple[str, Sequence[T]]]:
    """Split the subjects among figures of up to `most`, named `name`, `name-2` and so on."""
    for page, first in enumerate(range(0, len(subjects), most), start=1):
        yield name if page == 1 else f"{name}-{page}", subjects[first : first + most]


def line_style(index: int) -> dict[str, Any]:
    """A series' colour, dashes and marker, so that it can be told apart in grey too."""
    lap, place = divmod(index, len(PALETTE))
    return {
        "color": PALETTE[place],
        "linestyle": ("-", "--", "-.", ":")[(index + lap) % 4],
        "marker": _MARKERS[(index + 3 * lap) % len(_MARKERS)],
        "markersize": 5,
        "fillstyle": "none",
    }


def label(text: str, most: int = 30) -> str:
    """A user's text, short enough for a figure."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def legend(figure: Any, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """One legend above all panels."""
    texts = [label(text, 44) for text in labels]
    # An entry is about 0.6 inches wide, plus 0.065 for each letter.
    fit = int(figure.get_figwidth() / (0.6 + 0.065 * max(map(len, texts))))
    made = figure.legend(handles, ["-"] * len(texts), loc="outside upper center", ncols=max(fit, 1))
    # Set afterwards, because matplotlib drops labels that start with an underscore.
    for entry, text in zip(made.get_texts(), texts, strict=True):
        entry.set_text(text)


def plain_numbers(axis: Any) -> None:
    """Ticks such as 25,000 and 0.01, also on a log scale."""
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axis.set_ticks([], minor=True)  # they are most of the drawing time of a log scale


def name_ticks(axis: Any, places: Any, names: list[str], room: int = 75) -> None:
    """Users' names along an axis: thinned if many, and slanted if over `room` letters."""
    step = -(-len(names) // (_MOST_LABELS if axis.axis_name == "y" else _MOST_LABELS // 2))
    texts = [label(name, 22) for name in names[::step]]
    crowded = axis.axis_name == "x" and len(texts) * max(map(len, texts)) > room
    axis.set_ticks(places[::step], texts, **({"rotation": 40, "ha": "right"} if crowded else {}))


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib.style

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
