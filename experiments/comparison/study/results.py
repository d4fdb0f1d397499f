"""What a study returns."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import pandas as pd

from ...reporting.report import Report, Reported
from ...reporting.table import Table
from ..runner.records import Manifest, Record
from .analysis import Analysis
from .multiobjective.analysis import FrontAnalysis
from .multiobjective.page import FrontPage
from .report.cost_page import CostPage
from .report.page import StudyPage
from .runtimes import Runtimes
from .stored import StoredStudy


class _Results(StoredStudy, Reported):
    def findings(self) -> list[str]:
        """What went wrong, if anything, then which optimizer leads and how sure that is."""
        return self._page.findings()

    def overview(self) -> Table:
        """The table that sums the study up."""
        return self._page.marked(self._page.overview()[0])

    def report(self) -> Report:
        """The report, whose `write(folder)` saves it."""
        return self._page.report()

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus study --json` prints, but for the report's path."""
        counts = {"runs": len(self.runs), "failed": len(self.failures)}
        counts |= {"extra_evaluations": self.extra_evaluations}
        return counts | {"findings": self.findings(), "faults": self.faults}

    @cached_property
    @abstractmethod
    def _page(self) -> StudyPage[Any]: ...


class StudyResults(Analysis, _Results):
    """What `run_study` and `load_study` return.

    Attributes:
        runs: A DataFrame with a row for each run.
        failures: The runs that ended in an error.
        traces: A row for each improvement in each run.
        summary: A row for each optimizer on each problem.
        comparisons: A test for each pair of optimizers on each problem.
        ranking: The optimizers' ranks over all problems.
        runtimes: For problems with a tolerance, the expected evaluations to each fixed target.
    """

    @cached_property
    def runtimes(self) -> pd.DataFrame:
        return Runtimes(self).expected

    @cached_property
    def _page(self) -> CostPage:
        return CostPage(self)


class FrontResults(FrontAnalysis, _Results):
    """What `run_study` and `load_study` return for problems with several objectives.

    Attributes:
        runs: A DataFrame with a row for each run.
        failures: The runs that ended in an error.
        fronts: A row for each point of each run's front.
        summary: A row for each optimizer on each problem.
        comparisons: A test for each pair of optimizers on each problem.
        ranking: The optimizers' ranks over all problems.
    """

    @cached_property
    def _page(self) -> FrontPage:
        return FrontPage(self)


def results_of(manifest: Manifest, records: dict[str, Record]) -> StudyResults | FrontResults:
    """The results of the kind that the study's problems call for."""
    several = len(manifest["problems"][0]["objectives"]) > 1
    return (FrontResults if several else StudyResults)(manifest, records)
