"""The manual's examples run, a page at a time.

A block that opens with `# file: NAME` is saved as that file. Other `python` blocks are executed,
and so are the mixbus commands in `console` blocks. `sh` blocks install things or take minutes.
Each line of a `text` block must be in the output of the commands above it.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *MANUAL]
LONG = (
    "README",
    "compare",
    "extending",
    "fleets",
    "paper",
    "planning",
    "publishing",
    "several-objectives",
    "standard-problems",
    "studies",
    "town",
    "tuning",
)
BLOCK = re.compile(r"^```(python|console|toml|csv|text)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def with_examples():
    for page in filter(lambda page: BLOCK.search(text_of(page)), PAGES):
        yield pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.stem in LONG))


@pytest.mark.parametrize("page", list(with_examples()))
def test_examples_run(page, cli, no_drawing, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    shutil.copytree(ROOT / "examples", "examples")
    namespace, output = {"__name__": "__main__"}, None
    for language, code in BLOCK.findall(text_of(page)):
        if named := re.match(r"# file: (\S+)", code):
            Path(named[1]).write_text(code, encoding="utf-8")
        elif language == "text":
            assert output is None or not [line for line in code.splitlines() if line not in output]
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        else:
            assert language == "console", "give the block a `# file:` line, and use the file"
            output = ""
            for line in code.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                done = cli(*arguments)
                assert (program, done.status) == ("mixbus", 0), f"{line}\n{done.out}{done.err}"
                output += done.out + done.err


@pytest.mark.slow
def test_the_readme_gives_what_its_first_command_prints(cli, no_drawing):
    readme = text_of(ROOT / "README.md")
    done = cli("study", ROOT / re.search(r"mixbus study (\S+)", readme)[1], "--out", "results")
    names = re.findall(r"`(\S+)`", re.search(r"^\| Optimizer .*", readme, re.MULTILINE)[0])
    stated = re.findall(r"\| (\d+)", re.search(r"^\| Successes .*", readme, re.MULTILINE)[0])[1:]
    printed = dict(re.findall(r"^(\S+) +\S+ +\S+ +(\d+) +20 ", done.out, re.MULTILINE))
    assert printed == dict(zip(names, stated, strict=True))
    assert re.search(r"\$([\d,.]+) a day", readme)[1] + ", is a proven optimum" in done.out


def test_links_lead_somewhere_and_the_index_lists_every_page():
    links = {
        page: {
            (page.parent / target).resolve()
            for target in re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
        }
        for page in PAGES
    }
    assert not [target for targets in links.values() for target in targets if not target.exists()]
    index = ROOT / "docs" / "index.md"
    assert set(MANUAL) - {index} <= links[index]
