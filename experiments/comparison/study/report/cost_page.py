"""What the report of a study with one objective adds."""

from collections.abc import Iterator
from functools import cached_property

from .....framework.support.wording import count
from ....reporting.report import Section
from ....reporting.table import Table
from ..analysis import Analysis
from ..runtimes import Runtimes
from . import tables
from .charts import StudyCharts
from .dimensions import dimension_charts
from .findings import certainty, contrary_tests, references
from .fixed_targets import fixed_target_section, targets_reached
from .iohprofiler import iohprofiler_files
from .lead import margin
from .page import StudyPage, frame_csv
from .results_table import results_table
from .thinning import MOST_STEPS, exported_traces
from .winner import winner


class CostPage(StudyPage[Analysis]):
    def verdicts(self) -> Iterator[str]:
        study = self.study
        if study.ranked:
            then = f" and then by {study.effort_unit} to the target" if study.with_target else ""
            successes, runs = study.ranking[["successes", "runs"]].to_numpy()[0]
            record = f"reached the reference cost in {successes:,} of {count(runs, 'run')}"
            by = f"{study.presentation.statistic} final {study.measure}{then}"
            yield " ".join([winner(study, by, record), *contrary_tests(study)])
            if lead := list(margin(study, study.measure)):
                yield " ".join(lead)
            yield from certainty(self.study)[:1]

    def notes(self) -> Iterator[str]:
        yield from certainty(self.study)[1:]
        if self._runtimes.shares:
            yield targets_reached(self._runtimes)
        yield from references(self.study)
        if long := sum(len(trace or ()) > MOST_STEPS for trace in self.study.tried_traces):
            yield (
                f"{count(long, 'run')} had over {MOST_STEPS:,} improvements. traces.csv and "
                "iohprofiler/ list a selection of them, with the last and the first to reach each "
                "target. store/ has them all, and this report uses them all."
            )

    def overview(self) -> list[Table]:
        ranking = tables.ranking_table(self.study, self._runtimes.shares)
        results = results_table(self.study, f"final {self.study.measure}")
        return [ranking, results, tables.matrix_table(self.study)]

    def details(self) -> Iterator[Section]:
        study, charts = self.study, StudyCharts(self.study)
        scales = [StudyCharts(study, by_seconds=True), charts] if study.time_limit else [charts]
        progress = [chart for each in scales for chart in (*each.ecdf(), *each.convergence())]
        if self._runtimes.shares:
            yield fixed_target_section(study, self._runtimes)
        errors = [tables.error_table(study)] if study.measure == "error" else []
        yield Section("Final cost", [*errors, *charts.final_gaps(), tables.cost_table(study)])
        if by_dimension := list(dimension_charts(study)):
            yield Section("Dimension", by_dimension)
        yield Section("Success and effort", [*progress, tables.effort_table(study)])

    def data_files(self) -> dict[str, bytes]:
        frames = {"traces.csv": self.in_full.trace_table(exported_traces(self.in_full))}
        if self._runtimes.shares:
            frames["runtimes.csv"] = Runtimes(self.in_full).expected
        files = {name: frame_csv(frame) for name, frame in frames.items()}
        return files | iohprofiler_files(self.study)

    @cached_property
    def _runtimes(self) -> Runtimes:
        return Runtimes(self.study)
