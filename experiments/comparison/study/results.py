"""What a study returns."""

from functools import cached_property
from typing import Any, TypeVar

from ...reporting.report import Report, Reported
from ...reporting.table import Table
from ..runner.task import Record
from .analysis import Analysis
from .multiobjective.analysis import FrontAnalysis
from .multiobjective.page import front_findings, front_report, indicator_table
from .provenance import with_short_names
from .report.findings import findings
from .report.page import study_report
from .report.tables import ranking_table

A = TypeVar("A", Analysis, FrontAnalysis)


class StudyResults(Analysis, Reported):
    """What `run_study` and `load_study` return.

    Attributes:
        runs: A DataFrame with a row for each run.
        failures: The runs that ended in an error.
        traces: A row for each improvement in each run.
        summary: A row for each optimizer on each problem.
        comparisons: A test for each pair of optimizers on each problem.
        ranking: The optimizers' ranks over all problems.
    """

    def findings(self) -> list[str]:
        """What went wrong, if anything, then which optimizer leads and how sure that is."""
        return findings(self._for_readers)

    def overview(self) -> Table:
        """The table that sums the study up."""
        return ranking_table(self._for_readers)

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        return study_report(self._for_readers, self)

    @cached_property
    def _for_readers(self) -> Analysis:
        return _with_short_names(self)


class FrontResults(FrontAnalysis, Reported):
    """What `run_study` and `load_study` return for problems with several objectives.

    Attributes:
        runs: A DataFrame with a row for each run.
        failures: The runs that ended in an error.
        fronts: A row for each point of each run's front.
        summary: A row for each optimizer on each problem.
        comparisons: A test for each pair of optimizers on each problem.
        ranking: The optimizers' ranks over all problems.
    """

    def findings(self) -> list[str]:
        """What went wrong, if anything, then which optimizer leads by each indicator."""
        return front_findings(self._for_readers)

    def overview(self) -> Table:
        """The table that sums the study up."""
        return indicator_table(self._for_readers)

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        return front_report(self._for_readers, self)

    @cached_property
    def _for_readers(self) -> FrontAnalysis:
        return _with_short_names(self)


def results_of(manifest: dict[str, Any], records: dict[str, Record]) -> StudyResults | FrontResults:
    """The results of the kind that the study's problems call for."""
    several = len(manifest["problems"][0]["objectives"]) > 1
    return (FrontResults if several else StudyResults)(manifest, records)


def _with_short_names(study: A) -> A:
    manifest = with_short_names(study.manifest)
    return study if manifest is study.manifest else type(study)(manifest, study.records)
