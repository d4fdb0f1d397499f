"""What the report of a study with several objectives adds."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .....framework.support.wording import capitalised, count, listed
from ....reporting.report import Section
from ....reporting.table import WHOLE, Column, Table
from ..report import tables
from ..report.findings import certainty, contrary_tests
from ..report.lead import margin
from ..report.page import StudyPage, frame_csv
from ..report.results_table import results_table
from ..report.winner import winner
from .analysis import INDICATORS, FrontAnalysis
from .charts import front_charts, hypervolume_charts
from .indicators import CORNER

_SIGNS = {"hypervolume": -1, "igd_plus": 1}


class FrontPage(StudyPage[FrontAnalysis]):
    @property
    def has_results(self) -> bool:
        return bool(self.study.reference_fronts) and super().has_results

    def verdicts(self) -> Iterator[str]:
        for key, analysis in self.study.measures.items():
            if analysis.across_problems[1] and self.has_results:
                lead = (
                    margin(analysis, INDICATORS[key], _SIGNS[key]) if analysis is self.main else ()
                )
                opening = winner(analysis, INDICATORS[key])
                yield " ".join([opening, *lead, *contrary_tests(analysis)])
        yield from self._certainty(0)
        yield from _without_true_front(self.study)
        most = self.study.runs.groupby("problem", sort=False)["hypervolume"].max()
        if empty := most.index[most == 0].tolist():
            yield (
                f"On {listed(empty)}, no run got inside the reference point, so every hypervolume "
                "is 0 and ties. Raise the budget or the reference_point, or go by IGD+."
            )

    def notes(self) -> Iterator[str]:
        yield from self._certainty(1)
        fronts = self.study.reference_fronts
        if estimated := [name for name, front in fronts.items() if front.is_estimated]:
            yield (
                f"On {listed(estimated)}, exact indicators would take too long. They are "
                "estimates, from the same sample of directions and points for every front."
            )
        kinds = Counter(front.kind for front in fronts.values())
        parts = [f"the {kind} for {count(number, 'problem')}" for kind, number in kinds.items()]
        nothing = "No run found a feasible design with finite costs."
        yield f"The reference is {' and '.join(parts)}." if parts else nothing

    def overview(self) -> list[Table]:
        volume, distance = (
            results_table(analysis, INDICATORS[key], _SIGNS[key], _caption(self.study, key))
            for key, analysis in self.study.measures.items()
        )
        for_a_paper = [volume, replace(distance, name="results-igd_plus")]
        return [_indicator_table(self.study), _ranking_table(self.study), *for_a_paper]

    def details(self) -> Iterator[Section]:
        yield Section(
            "Fronts",
            [*hypervolume_charts(self.study), *front_charts(self.study), _scale_table(self.study)],
        )

    def data_files(self) -> dict[str, bytes]:
        return {"fronts.csv": frame_csv(self.in_full.fronts)}

    def _certainty(self, which: int) -> Iterator[str]:
        """One of the sentences of `certainty`, for both indicators at once if they agree."""
        names = defaultdict(list)
        for key, analysis in self.study.measures.items():
            if self.has_results and (sentences := certainty(analysis)):
                names[sentences[which]].append(INDICATORS[key])
        return (f"For {listed(indicators)}: {sentence}" for sentence, indicators in names.items())


def _without_true_front(study: FrontAnalysis) -> list[str]:
    """A sentence that names every such problem, if there is one."""
    names = [name for name, front in study.reference_fronts.items() if not front.is_true]
    sentence = (
        f"No true front is known for {listed(names, most=len(names))}, so the best of these runs "
        "stands in. There the indicators only compare the runs, and say nothing of how far they "
        "are from the truth."
    )
    return [sentence] if names else []


def _caption(study: FrontAnalysis, indicator: str) -> str:
    return " ".join([_definition(study, indicator), *_without_true_front(study)])


def _definition(study: FrontAnalysis, indicator: str) -> str:
    scaled = "Objectives are scaled so that the reference front runs from 0 to 1"
    if indicator != "hypervolume":
        return f"{scaled}."
    given = {name: front for name, front in study.reference_fronts.items() if front.is_point_given}
    points = [
        f"({', '.join(f'{x:g}' for x in front.point)}) on {name}" for name, front in given.items()
    ]
    sentences = [f"It is the plain volume up to {listed(points)}."] if given else []
    if len(given) < len(study.reference_fronts):
        share = (
            f"it is a share of the reference front's, up to {CORNER} on each objective. {scaled}."
        )
        sentences.append(f"Elsewhere {share}" if given else capitalised(share))
    return " ".join(sentences)


def _indicator_table(study: FrontAnalysis) -> Table:
    columns = [
        Column("problem", "Problem"),
        Column("algorithm", "Optimizer"),
        Column("hypervolume", "Hypervolume", ".4f"),
        Column("hypervolume_iqr", "IQR", ".4f"),
        Column("igd_plus", "IGD+", ".4f"),
        Column("igd_plus_iqr", "IQR", ".4f"),
        Column("seconds", "Seconds", ".2f"),
    ]
    note = (
        "Medians and interquartile ranges. Each objective is scaled so that the reference front "
        f"runs from 0 to 1. Hypervolume is measured up to {CORNER} on each, as a share of the "
        "reference's; more is better, and plans between the reference's points can take it past 1. "
        "Where a reference point is given, it is the plain volume up to there. "
        f"Less IGD+ is better. {tables.timing(study.measures['hypervolume'])}"
    )
    rows: Any = study.summary.to_dict("records")
    note = " ".join([note, *_without_true_front(study)])
    return Table("summary", "Fronts by problem", columns, rows, note)


def _ranking_table(study: FrontAnalysis) -> Table:
    columns = [
        Column("indicator", "Indicator"),
        Column("algorithm", "Optimizer"),
        Column("mean_rank", "Mean rank", ".2f"),
        *tables.control_columns(study.ranking),
        Column("runs", "Runs", WHOLE),
    ]
    rows: Any = study.ranking.replace({"indicator": INDICATORS}).to_dict("records")
    note = (
        f"{tables.ORDER} On each problem, ranks go by the share of runs with a front, then by the "
        f"{study.presentation.statistic} indicator. "
    ) + tables.control_note(study.measures["hypervolume"])
    return Table("ranking", "Optimizers over all problems", columns, rows, note)


def _scale_table(study: FrontAnalysis) -> Table:
    columns = [
        Column("problem", "Problem"),
        Column("reference", "Reference"),
        Column("points", "Points", WHOLE),
        Column("objective", "Objective"),
        Column("zero", "0 is", ",.8g"),
        Column("one", "1 is", ",.8g"),
        Column("corner", "Reference point", ",.8g"),
    ]
    rows = [
        {"problem": name, "reference": reference.kind, "points": len(reference.front)}
        | {"objective": objective, "zero": best, "one": best + span, "corner": corner}
        for name, reference in study.reference_fronts.items()
        for objective, best, span, corner in zip(
            study.problems[name]["objectives"],
            reference.best,
            reference.span,
            reference.point,
            strict=True,
        )
    ]
    return Table("scaling", "Reference fronts and scaling", columns, rows)
