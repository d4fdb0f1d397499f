"""What the report of a study with one objective adds."""

from collections.abc import Iterator

from ....reporting.report import Section
from ....reporting.table import Table
from ..analysis import Analysis
from . import tables
from .charts import StudyCharts
from .findings import certainty, contrary_tests, leader, references
from .iohprofiler import iohprofiler_files
from .page import StudyPage, frame_csv


class CostPage(StudyPage[Analysis]):
    def verdicts(self) -> Iterator[str]:
        if test := self.study.across_problems[1]:
            yield " ".join([leader(self.study, test), *contrary_tests(self.study)])
            yield from certainty(self.study)

    def references(self) -> Iterator[str]:
        return references(self.study)

    def overview(self) -> list[Table]:
        return [tables.ranking_table(self.study), tables.matrix_table(self.study)]

    def details(self) -> Iterator[Section]:
        study, charts = self.study, StudyCharts(self.study)
        scales = [StudyCharts(study, by_seconds=True), charts] if study.time_limit else [charts]
        progress = [chart for each in scales for chart in (each.ecdf(), *each.convergence())]
        yield Section("Final cost", [*charts.final_gaps(), tables.cost_table(study)])
        yield Section("Success and effort", [*progress, tables.effort_table(study)])

    def data_files(self) -> dict[str, bytes]:
        return {"traces.csv": frame_csv(self.in_full.traces), **iohprofiler_files(self.study)}
