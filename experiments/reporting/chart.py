"""Figures in one style, saved as PNG and PDF."""

import base64
import html
import io
import logging
import math
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

from .axes import AxisSettings
from .escaping import printable

T = TypeVar("T")

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
"""Okabe and Ito's colour-blind safe set, with grey in place of its yellow."""
SUFFIXES = ("png", "pdf")
"""Those of the files that `Chart.render` gives."""
_LONGEST_LABEL = 70
_MOST_LABELS = 40  # on a vertical axis; a horizontal one has half as many
_MARKERS = "os^DvPX*"
_NARROW = 5.0  # inches; a narrower figure is for one column of a page, and gets smaller type
_PAGE_WIDTH, _MOST_HEIGHT = 8.0, 8.2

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
_NARROW_STYLE: Any = {"font.size": 8, "axes.titlesize": 8, "legend.columnspacing": 1.0}


@dataclass(frozen=True)
class Chart:
    """`draw` fills a matplotlib figure of `size` inches."""

    name: str
    caption: str
    draw: Callable[[Any], None]
    size: tuple[float, float] = (7.0, 3.6)
    axes: AxisSettings | None = None

    def figure(self) -> Any:
        """The matplotlib figure."""
        from matplotlib.figure import Figure

        with _styled(self.size[0]):
            figure = Figure(figsize=self.size, layout="constrained")
            self.draw(figure)
            if self.axes:
                for panel in figure.axes:
                    self.axes.apply(panel)
        return figure

    def _repr_html_(self) -> str:
        figure, png = self.figure(), io.BytesIO()
        with _styled(self.size[0]):
            figure.savefig(png, format="png", dpi=100)
        source = base64.b64encode(png.getvalue()).decode()
        caption = html.escape(self.caption)
        return f'<img src="data:image/png;base64,{source}" alt="{caption}"><p>{caption}</p>'

    @cached_property
    def files(self) -> dict[str, bytes]:
        """What `render` gives, drawn only once."""
        return self.render()

    def render(self) -> dict[str, bytes]:
        """The figure's files, by suffix."""
        figure, png, pdf = self.figure(), io.BytesIO(), io.BytesIO()
        with _styled(self.size[0]):
            figure.savefig(png, format="png", dpi=300 if self.size[0] < _NARROW else 200)
            figure.set_layout_engine("none")  # it is laid out now, and that is the slow part
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def panels(
    figure: Any, subjects: Sequence[T], across: int, **settings: Any
) -> Iterator[tuple[Any, T]]:
    """Axes for each subject, in rows of up to `across`."""
    shape = panel_rows(subjects, across), min(len(subjects), across)
    for place, subject in enumerate(subjects, start=1):
        yield figure.add_subplot(*shape, place, **settings), subject


def panel_rows(subjects: Sequence[Any], across: int) -> int:
    return math.ceil(len(subjects) / across)


def panel_charts(
    name: str,
    caption: str,
    subjects: Sequence[T],
    draw_panel: Callable[[Any, T], None],
    entries: Mapping[str, Mapping[str, Any]],
    width: float | None,
    panel_size: tuple[float, float] = (2.2, 2.3),
    **settings: Any,
) -> Iterator[Chart]:
    """A panel for each subject, in as many figures as need be: `name`, `name-2` and so on.

    Args:
        name: That of the first figure.
        caption: That of each.
        subjects: What each panel shows.
        draw_panel: Fills the axes for one of them.
        entries: The legend's line styles, by label. There may be none.
        width: In inches; by default that of a report's page.
        panel_size: A panel's least width, and its height in a row of several.
        **settings: Those of matplotlib's `add_subplot`.
    """
    width = width or _PAGE_WIDTH
    fit = min(max(int(width / panel_size[0]), 1), 3)
    most = fit * max(int(_MOST_HEIGHT / (panel_size[1] + 0.3)), 1)

    def draw(shown: Sequence[T], across: int, figure: Any) -> None:
        from matplotlib.lines import Line2D

        for axes, subject in panels(figure, shown, across, **settings):
            draw_panel(axes, subject)
        if entries:
            legend(figure, [Line2D([], [], **style) for style in entries.values()], list(entries))

    for page, first in enumerate(range(0, len(subjects), most), start=1):
        shown = subjects[first : first + most]
        across = 2 if len(shown) == 4 and fit == 3 else min(fit, len(shown))
        height = panel_rows(shown, across) * panel_size[1] + 0.3
        if len(shown) == 1:
            height = max(height, min(0.55 * width, 4.2))
        page_name = name if page == 1 else f"{name}-{page}"
        yield Chart(page_name, caption, partial(draw, shown, across), (width, height))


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


def distinct_labels(names: Sequence[str], most: int) -> list[str]:
    """As `label`, but never alike. Specifications that are too long keep what differs."""
    families = defaultdict(list)
    for name in names:
        if parts := re.fullmatch(r"([^\[\]]+)\[([^\[\]]+)\]", name):
            families[parts[1]].append((name, parts[2].split(",")))
    found = {name: label(name, most) for name in names}
    for optimizer, members in families.items():
        if members[1:] and any(len(name) > most for name, _ in members):
            shared = set.intersection(*(set(options) for _, options in members))
            # The optimizer's name tells nothing if every line has it.
            start = f"{optimizer} " * (len(members) < len(names))
            for name, options in members:
                own = ", ".join(option for option in options if option not in shared)
                found[name] = label(start + own if own else optimizer, _LONGEST_LABEL)
    uses = Counter(found.values())
    return [found[name] if uses[found[name]] == 1 else printable(name) for name in names]


def legend(figure: Any, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """One legend above all panels."""
    from matplotlib import rcParams

    # An entry is about 4.5 ems wide, plus 0.55 for each letter.
    ems = 72 * figure.get_figwidth() / rcParams["font.size"]
    texts = distinct_labels(labels, min(44, int((ems - 5) / 0.55)))
    fit = max(int(ems / (4.5 + 0.55 * max(map(len, texts)))), 1)
    rows = math.ceil(len(texts) / fit)
    figure.set_figheight(figure.get_figheight() + (rows - 1) * 1.5 * rcParams["font.size"] / 72)
    columns = math.ceil(len(texts) / rows)
    made = figure.legend(handles, ["-"] * len(texts), loc="outside upper center", ncols=columns)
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
def _styled(width: float) -> Iterator[None]:
    import matplotlib.style

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    styles = ["default", _STYLE, _NARROW_STYLE if width < _NARROW else {}]
    with matplotlib.style.context(styles), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
