"""What a study returns."""

from ..reporting.report import Report
from .analysis import Analysis
from .report.findings import findings
from .report.page import study_report


class StudyResults(Analysis):
    """What `run_study` and `load_study` return.

    `runs`, `failures`, `traces`, `summary`, `comparisons` and `ranking` are DataFrames.
    """

    def findings(self) -> list[str]:
        """What went wrong, if anything, then which optimizer leads and how sure that is."""
        return findings(self)

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        return study_report(self)
