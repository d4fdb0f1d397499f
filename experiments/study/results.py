"""What a study returns."""

from typing import Any

from ..reporting.report import Report
from ..reporting.table import Table
from .analysis import Analysis
from .fronts.analysis import FrontAnalysis
from .fronts.page import front_findings, front_report, indicator_table
from .report.findings import findings
from .report.page import study_report
from .report.tables import ranking_table
from .task import Record


class StudyResults(Analysis):
    """What `run_study` and `load_study` return.

    `runs`, `failures`, `traces`, `summary`, `comparisons` and `ranking` are DataFrames.
    """

    def findings(self) -> list[str]:
        """What went wrong, if anything, then which optimizer leads and how sure that is."""
        return findings(self)

    def overview(self) -> Table:
        """The table that sums the study up."""
        return ranking_table(self)

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        return study_report(self)


class FrontResults(FrontAnalysis):
    """What `run_study` and `load_study` return for problems with several objectives.

    `runs`, `failures`, `fronts`, `summary`, `comparisons` and `ranking` are DataFrames.
    """

    def findings(self) -> list[str]:
        """What went wrong, if anything, then which optimizer leads by each indicator."""
        return front_findings(self)

    def overview(self) -> Table:
        """The table that sums the study up."""
        return indicator_table(self)

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        return front_report(self)


def results_of(manifest: dict[str, Any], records: dict[str, Record]) -> StudyResults | FrontResults:
    """The results of the kind that the study's problems call for."""
    several = len(manifest["problems"][0]["objectives"]) > 1
    return (FrontResults if several else StudyResults)(manifest, records)
