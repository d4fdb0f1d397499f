"""Builds the manual as a site: sphinx-build -W docs site."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import mixbus

DOCS = Path(__file__).parent

project, release = "mixbus", mixbus.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_show_copyright = "furo", f"mixbus {release}", False
default_role = "code"  # docstrings mark code as Markdown does
myst_heading_anchors = 3
napoleon_use_ivar = True
autodoc_typehints, autodoc_member_order = "none", "bysource"
autodoc_default_options = {"members": True}

_DECLARED = (DOCS / "api.md").read_text("utf-8")


def _for_the_site(app: Any, name: str, source: list[str]) -> None:
    """The index's lists give the order of the pages, so the pages need no markup of Sphinx's."""
    text = source[0].replace("```csv", "```text")
    sections = re.findall(r"## ([\w ]+)\n(.*?)(?=\n## |\Z)", text, re.DOTALL)
    for caption, links in sections if name == "index" else ():
        pages = "\n".join(re.findall(r"\]\((\S+)\.md\)", links))
        pages = pages.replace("\napi\n", "\napi\nreference\n")
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"
    source[0] = text


def _is_private(app: Any, what: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    return skip or not re.search(rf"`[^`]*\b{name}\b", _DECLARED)


def _swap_colons(old: str, new: str, app: Any, what: str, *rest: Any) -> None:
    """Napoleon takes all before a colon for an attribute's type, unless the colon is hidden."""
    lines = rest[-1]
    if what in ("attribute", "property") and lines:
        lines[0] = lines[0].replace(old, new)


def setup(app: Any) -> None:
    app.connect("source-read", _for_the_site)
    app.connect("autodoc-process-docstring", partial(_swap_colons, ":", "\0"), priority=400)
    app.connect("autodoc-process-docstring", partial(_swap_colons, "\0", ":"), priority=600)
    app.connect("autodoc-skip-member", _is_private)
