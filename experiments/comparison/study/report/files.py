"""Which files a study's report wrote, for a folder whose list of them is lost or damaged."""

import re
from pathlib import Path

_DATA_FILES = ("runs.csv", "traces.csv", "runtimes.csv", "fronts.csv")


def report_files(folder: Path) -> set[str]:
    """Their relative paths, judging by the report; none if the folder has no study's report."""
    page = folder / "report.html"
    html = page.read_text(encoding="utf-8", errors="replace") if page.is_file() else ""
    if "<h1>Comparison of optimizers</h1>" not in html or "<footer>Made with mixbus" not in html:
        return set()
    return {
        "report.html",
        *(name for name in _DATA_FILES if name in html),
        *re.findall(r'href="([\w/-]+\.(?:csv|tex|png|pdf))"', html),
        *(f.relative_to(folder).as_posix() for f in folder.glob("iohprofiler/**/IOHprofiler_f*")),
    }
