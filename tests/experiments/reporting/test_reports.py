import re
from html.parser import HTMLParser

import openpyxl
import pandas as pd

from mixbus.experiments import Study, recommend, run_study
from mixbus.experiments.reporting.escaping import file_name
from mixbus.experiments.reporting.table import Column, Table
from mixbus.problems import Scenario

NAMES = ["<b>", "$x$", "[red]", "a_b&c", "=1+1", "$\\frac{$", "_\x1b[31m"]


def awkward_town():
    return Scenario(
        {
            "name": "<b>../$town$",
            "parameters": {"bus_sizes": [8, 30]},
            "periods": [{"name": name, "hours": 4} for name in NAMES[:2]],
            "regions": [
                {"name": name, "line_haul": 2, "length": 2, "width": 1, "demand": [90, 0.1]}
                for name in NAMES
            ],
        }
    )


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))
        assert "b" not in self.tags
        for link in self.links:
            assert link.startswith(("data:", "#")) or (path.parent / link).is_file()

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_names_stay_text_in_every_file_of_a_plan(tmp_path):
    report = recommend(awkward_town()).report()
    page = Page(report.write(tmp_path))
    assert set(NAMES[:6]) <= set(page.texts)
    assert any("Tours average fewer than two stops" in text for text in page.texts)
    assert "'=1+1" in pd.read_csv(tmp_path / "cells.csv").region.tolist()
    cells = [
        cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["cells"] for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    latex = (tmp_path / "latex" / "cells.tex").read_text(encoding="utf-8")
    assert all(text in latex for text in (r"a\_b\&c", r"\$x\$", "{[}red{]}", r"\textless{}b"))
    labels = report.charts["service"].figure().axes[0].get_yticklabels()
    assert [(label.get_text(), label.get_parse_math()) for label in labels][1] == ("$x$", False)


def test_a_study_report_is_whole_and_has_no_nan(tmp_path):
    study = Study(
        [awkward_town()],
        ["SFC", "SFF", "MFC", "MFF", "MFV"],
        ["iga", "random", "exact"],
        runs=2,
        budget=200,
    )
    run_study(study, tmp_path, jobs=1)
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(Page(tmp_path / "report.html").texts))
    figures = {path.stem for path in (tmp_path / "figures").glob("*.pdf")}
    assert figures == {"convergence", "critical-difference", "ecdf", "final-gap"}


def test_file_names_are_safe_and_distinct():
    names = [file_name(text) for text in (*NAMES, "../..", "iga", "IGA", "iga[a=1]", "iga-a-1")]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[a-z0-9-]+", name) for name in names)


def test_a_notebook_shows_every_column_under_its_own_heading_and_the_note():
    columns = [Column("a", "IQR", ".1f"), Column("b", "IQR", ".1f"), Column("c", "my_name")]
    shown = Table("t", "Title", columns, [{"a": 1, "b": 2, "c": "x"}], "A <note>.")._repr_html_()
    assert "<th>IQR</th><th>IQR</th><th>my_name</th>" in shown
    assert "<td>1.0</td><td>2.0</td><td>x</td>" in shown
    assert "A &lt;note&gt;." in shown
