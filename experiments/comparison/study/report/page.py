"""A study's findings and report, for one objective or several."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Generic, TypeVar

import pandas as pd

from .....framework.support.wording import count, listed, span
from ....reporting.chart import Chart
from ....reporting.report import Block, Report, Section
from ....reporting.table import Table, csv_bytes
from ...caveats import outside_the_runs
from ..analysis import Analysis
from ..labels import for_readers
from ..multiobjective.analysis import INDICATORS, FrontAnalysis
from ..stored import StoredStudy
from . import tables
from .fairness import fairness, origins
from .findings import warnings_of
from .lead import weaknesses
from .outside import outside_mark, outside_warnings
from .rank_chart import rank_chart
from .sensitivity import sensitivity_charts

A = TypeVar("A", Analysis, FrontAnalysis)

_CHUNK = 10_000  # rows that are held as Python objects at once


class StudyPage(ABC, Generic[A]):
    """What every study's report has. A subclass adds what belongs to costs, or to fronts."""

    def __init__(self, results: A) -> None:
        self.in_full: A = results
        """With the optimizers' whole specifications, for data files."""
        short = for_readers(results.manifest)
        self.study: A = (
            results if short is results.manifest else type(results)(short, results.records)
        )
        self.main = next(iter(self.study.measures.values()))
        """The analysis by the first measure."""
        self._outside_mark = outside_mark(self.study)

    @abstractmethod
    def verdicts(self) -> Iterator[str]:
        """Which optimizer leads, and how sure that is."""

    @abstractmethod
    def notes(self) -> Iterator[str]:
        """Lesser findings, and what the runs are measured against."""

    @abstractmethod
    def overview(self) -> list[Table]:
        """The tables over all problems, with the one for a paper. The first sums the study up."""

    @abstractmethod
    def details(self) -> Iterator[Section]:
        """The sections between the overview and the tests."""

    @abstractmethod
    def data_files(self) -> dict[str, bytes]:
        """Those beside runs.csv, by relative path."""

    @property
    def has_results(self) -> bool:
        """Whether there is anything to compare."""
        return not self.main.tried["failed"].all()

    def findings(self) -> list[str]:
        """The sentences that open the report, and then its notes."""
        return [*self._headline(), *self._notes()]

    def report(self) -> Report:
        """The findings, an overview, each problem, the tests and the method."""
        sections = list(self._comparison()) if self.has_results else []
        if len(self.study.failures):
            sections.append(Section("Failures", [tables.failure_table(self.main)]))
        files = {"runs.csv": frame_csv(self.in_full.runs), **self.data_files()}
        names = ", ".join(dict.fromkeys(path.partition("/")[0] for path in files))
        sections.append(_method_section(self.main, names, self.study.extra_evaluations))
        if notes := self._notes():
            sections.insert(int(self.has_results), Section("Notes", [notes]))
        sections = [replace(each, blocks=list(map(self._styled, each.blocks))) for each in sections]
        return Report("study", "Comparison of optimizers", self._headline(), sections, files)

    def _headline(self) -> list[str]:
        """What went wrong, if anything; the leader and its lead; what might weaken that."""
        sentences = list(warnings_of(self.main))
        if not self.main.tried["failed"].all():
            sentences += [*self.verdicts(), *filter(None, [self._outside_mark])]
            sentences += [f"Warning: {sentence}" for sentence in outside_warnings(self.main)]
            sentences += fairness(self.main)
            sentences += weaknesses(self.main) if self.has_results else ()
        return sentences

    def _notes(self) -> list[str]:
        if self.main.tried["failed"].all():
            return []
        in_runs = int(self.main.runs["evaluations"].sum())
        extra = outside_the_runs(self.study.extra_evaluations, in_runs)
        return [origins(self.main), *extra, *_carried_over(self.study), *self.notes()]

    def marked(self, table: Table) -> Table:
        """The table, with a note on any outside results."""
        return replace(table, note=f"{table.note} {self._outside_mark}".strip())

    def _styled(self, block: Block) -> Block:
        if isinstance(block, Chart):
            caption = f"{block.caption} {self._outside_mark}".strip()
            return replace(block, caption=caption, axes=self.study.presentation.axes_of(block.name))
        return self.marked(block) if isinstance(block, Table) else block

    def _comparison(self) -> Iterator[Section]:
        overall: list[Block] = [*self.overview()]
        pairs: list[Block] = []
        for key, analysis in self.study.measures.items():
            suffix, by = (f"-{key}", f", by {INDICATORS[key]}") if key in INDICATORS else ("", "")
            test = analysis.across_problems[1]
            if test and test.p_value is not None:
                chart, table = rank_chart(analysis, by), tables.head_to_head_table(analysis)
                overall.append(replace(chart, name=chart.name + suffix))
                overall.append(replace(table, name=table.name + suffix, title=table.title + by))
            if (table := tables.comparison_table(analysis)).rows:
                pairs.append(replace(table, name=table.name + suffix, title=table.title + by))
        yield Section("Across problems", overall)
        measure = next(iter(self.study.measures))
        if effects := list(sensitivity_charts(self.main, INDICATORS.get(measure, "result"))):
            yield Section("Options", effects)
        yield from self.details()
        if pairs:
            yield Section("Tests within problems", pairs)


def _carried_over(study: StoredStudy) -> Iterator[str]:
    kept = [(run, record) for run, record in study.finished_runs() if record.is_carried_over]
    if kept:
        names = listed(dict.fromkeys(run["algorithm"] for run, _ in kept))
        versions = listed(sorted({record.versions.get("mixbus", "?") for _, record in kept}))
        yield (
            f"{count(len(kept), 'run')} of {names} came from other code, of mixbus {versions}. "
            "A sample was repeated and came out the same, so they were kept, with their times. "
            "A change that shows in few runs can escape that; --recompute makes them afresh."
        )


def _method_section(study: Analysis, files: str, extra_evaluations: int) -> Section:
    """How the runs were made, and which `files` hold them."""
    manifest, runs = study.manifest, study.runs
    budgets = ", ".join(f"{budget:,}" for budget in runs["budget"].dropna().unique())
    rules = ", ".join(filter(None, runs["dispatch"].unique()))
    repeats = runs.groupby(["problem", "algorithm"]).size().tolist()
    seeds = (
        f"Each run's seed derives from the study's seed ({manifest['seed']}), the names of its "
        "problem and optimizer, and its number."
    )
    facts = [
        f"Runs per optimizer and problem: {span(repeats, ',')}."
        + (f" Budget: {budgets} evaluations." if budgets else "")
        + (f" Time limit: {study.time_limit:g} s." if study.time_limit else "")
        + (f" Dispatch: {rules}." if rules else ""),
        *_starts_and_targets(study),
        *([seeds] if (runs["source"] == "").any() else []),
        "Costs within one part in ten billion count as tied.",
        f"Versions that made the runs: {_versions(study)}.",
        f"Beside this report are {files}, and study.json, which describes the study.",
    ]
    if extra_evaluations:
        facts.append(
            f"Outside the runs' budgets, {count(extra_evaluations, 'evaluation')} went to finding "
            "references, warming up each worker, looking for noise, fresh draws, or runs that "
            "then failed."
        )
    if any(algorithm["proves"] for algorithm in manifest["algorithms"].values()):
        facts.append(
            "An optimizer that works from the problem's structure, such as exact, evaluates only "
            "its answer. Compare it by time, not by evaluations."
        )
    return Section("Method", [facts, tables.options_table(study)])


def _starts_and_targets(study: Analysis) -> Iterator[str]:
    at_optimum = [
        name
        for name, reference in study.references.items()
        if reference.ends_runs and reference.tolerance
    ]
    if at_optimum:
        yield f"On {listed(at_optimum)}, a run ends once it is within the tolerance."
    for name, problem in study.problems.items():
        if start := problem.get("start"):
            yield f"On {name}, every run starts from {count(len(start), 'known design')}."
        if (target := problem.get("target")) is not None and name not in at_optimum:
            yield f"On {name}, a run ends once it reaches {target:,.10g}."


def _versions(study: Analysis) -> str:
    used = [record.versions for record in study.records.values() if record.versions]
    used = used or [study.manifest["versions"]]
    libraries = [
        f"{library} {' and '.join(sorted({v[library] for v in used if library in v}))}"
        for library in used[0]
    ]
    suites = {
        problem["computed_by"] for problem in study.problems.values() if "computed_by" in problem
    }
    return ", ".join([*libraries, *sorted(suites)])


def frame_csv(frame: pd.DataFrame) -> bytes:
    """A CSV file, with an empty cell where there is no value."""
    parts = (frame.iloc[start : start + _CHUNK] for start in range(0, len(frame), _CHUNK))
    rows = (part.astype(object).where(part.notna(), None).to_numpy().tolist() for part in parts)
    return csv_bytes(chain([list(frame.columns)], chain.from_iterable(rows)))
