"""What tuning returns, and its report."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ....framework.control import NOT_REPEATABLE
from ....framework.optimizer import make_optimizer
from ....framework.support.markup import html_of
from ....framework.support.wording import count, listed
from ....framework.tunable import tuning_ranges
from ...reporting.chart import PALETTE, Chart, label, legend, panel_rows, panels
from ...reporting.report import Report, Section
from ...reporting.table import WHOLE, Column, Table
from ..caveats import outside_the_runs
from ..runner.records import Entry
from ..study.definition import Study
from ..study.families import family_of
from ..study.provenance import Tuned
from ..study.results import FrontResults
from .proposals import RANDOM_TRIALS, optuna_version
from .scoring import Results, gains
from .study_file import study_file

STUDY_FILE = "tuned.toml"
FRESH = "fresh-seeds"

_OPTIMIZER = Column("algorithm", "Optimizer")
_NEARLY_ALWAYS = 0.9
_FEW_PROBLEMS = 4


class Tuning:
    """What `tune` returns.

    Attributes:
        tuned: Each optimizer of the study, to its tuned specification.
        records: How each was tuned. Give them to `Study(tuned=...)`, for its report.
        trials: A DataFrame with a row per optimizer and trial.
        gains: A DataFrame that tests each optimizer's challenger against its defaults.
        fresh: The results of that comparison.
        faults: A sentence for each thing that makes the outcome unsound.
        extra_evaluations: Those made outside the runs' budgets, as in a study.
    """

    def __init__(
        self,
        study: Study,
        practice: Sequence[Entry],
        challengers: Sequence[Tuned],
        trials: pd.DataFrame,
        fresh: Results,
        extra_evaluations: int,
        prefers_speed: bool,
    ) -> None:
        self._study, self._practice = study, practice
        self.trials = trials
        self.fresh = fresh
        self.extra_evaluations = extra_evaluations + fresh.extra_evaluations
        self.gains = gains(fresh, challengers, prefers_speed)
        self.records = [
            record.model_copy(update={"specification": kept})
            for record, kept in zip(challengers, self.gains["specification"], strict=True)
        ]
        found = {record.optimizer: record.specification for record in self.records}
        self.tuned = {name: found.get(name, name) for name in study.algorithms}
        self.faults = list(fresh.faults)
        if len(failures := fresh.failures):
            first = failures.iloc[0]
            self.faults.append(
                f"{count(len(failures), 'run')} on fresh seeds failed. The first was "
                f"{first['algorithm']} on {first['problem']}: {first['error']}"
            )

    def _repr_html_(self) -> str:
        return html_of(
            Report("tune", "Tuning", self.findings(), [Section("The gains", [self.overview()])])
        )

    def findings(self) -> list[str]:
        """What went wrong, if anything, then the effort, the gain and its limits."""
        return [*self.faults, *self._failed_trials(), *self._conclusions()]

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus tune --json` prints, but for the paths."""
        return {
            "tuned": self.tuned,
            "trials": self.records[0].trials,
            "gains": self.gains.to_dict("records"),
            "findings": self.findings(),
            "extra_evaluations": self.extra_evaluations,
        }

    def overview(self) -> Table:
        """The gain on fresh seeds."""
        measure, style = "Median gap", ".3%"
        if isinstance(self.fresh, FrontResults):
            measure, style = "Median hypervolume", ".4f"
        elif not any(reference.is_relative for reference in self.fresh.references.values()):
            measure, style = "Median cost above the reference", ",.4g"
        columns = [
            _OPTIMIZER,
            Column("specification", ""),
            Column("before", f"{measure} before", style),
            Column("after", ""),
            Column("challenger", ""),
            Column("challenger_median", "Challenger's", style),
            Column("a12", "A12", ".2f"),
            Column("p_value", "p", ".2g"),
            Column("p_holm", ""),
            Column("outcome", "Tuned is"),
        ]
        runs = len(self.fresh.runs) // len(self.fresh.algorithms)
        note = (
            f"{count(runs, 'run')} each, with seeds that played no part in choosing the "
            "challenger. A12 is the chance that its run ends better than one of the defaults. It "
            "is kept only if p is under 0.05, by Mann and Whitney's test with runs ranked within "
            "each problem, and if it has no fewer successes and no more failures."
        )
        rows: Any = self.gains.to_dict("records")
        return Table("gains", "The gain on fresh seeds", columns, rows, note)

    def report(self, folder: str | os.PathLike[str] = ".") -> Report:
        """The report, for `write(folder)`. Its `tuned.toml` has paths that start from `folder`."""
        method = [
            f"The first trial is the defaults, the next {RANDOM_TRIALS - 1} are random, and the "
            f"rest come from the TPE sampler of Optuna {optuna_version()}.",
            "All trials share their seeds. A trial's score is the mean rank of its runs among "
            "those of all the optimizer's trials on each problem, from 0 (best) to 1. One that is "
            "clearly behind the best after half its runs is dropped, by Optuna's Wilcoxon pruner.",
            "The best trials then race the defaults on new seeds, and on new instances of BBOB's "
            "functions. Half are dropped in each round, and the last one left is the challenger.",
            f"Beside this report are {STUDY_FILE}, a study file with the tuned specifications, "
            f"and the folder {FRESH}, with the full comparison on fresh seeds.",
        ]
        sections = [
            Section("Gain", [self.overview(), self._option_table()]),
            Section("Trials", [self._chart(), self._trial_table()]),
            Section("Method", [method]),
        ]
        algorithms = list(dict.fromkeys(self.tuned.values()))
        text = study_file(self._study, algorithms, self.records, self._practice, Path(folder))
        return Report("tune", "Tuning", self.findings(), sections, {STUDY_FILE: text.encode()})

    def _failed_trials(self) -> Iterator[str]:
        failed = self.trials.loc[self.trials["failed"] > 0]
        for name, trials in failed.groupby("algorithm", sort=False):
            first = trials.iloc[0]
            yield (
                f"Runs failed in {count(len(trials), 'trial')} of {name}, which rank last. The "
                f"first was {first['specification']}: {first['error']}"
            )

    def _conclusions(self) -> Iterator[str]:
        by_outcome = self.gains.groupby("outcome")["algorithm"].agg(list)
        if "better" in by_outcome:
            yield (
                f"On fresh seeds, tuning made {listed(by_outcome['better'])} clearly better. That "
                "test chose the options, on problems of the tuning's kind, so expect less gain on "
                "others."
            )
        if "unchanged" in by_outcome:
            yield (
                f"The defaults of {listed(by_outcome['unchanged'])} are kept, since no trial "
                "clearly beat them on fresh seeds."
            )
        yield from self._warnings()
        effort = self.records[0]
        names = [record.optimizer for record in self.records]
        each = " each" if len(names) > 1 else ""
        yield (
            f"{listed(names)} had {count(effort.trials, 'trial')}{each}, of "
            f"{count(effort.runs, 'run')} on {listed(effort.problems)}. With the race and the "
            f"final test, there were {effort.total_runs:,} runs for {'each' if each else 'it'}."
        )
        distinct = self.trials.groupby("algorithm", sort=False)["specification"].nunique()
        for name, number in distinct[distinct < effort.trials].to_dict().items():
            yield f"{name} accepted only {count(number, 'set')} of options, so some were repeated."
        if others := [name for name in self.tuned if name not in names]:
            yield f"There is nothing to tune in {listed(others)}."
        if isinstance(self.fresh, FrontResults) and self.fresh.runs["hypervolume"].eq(0).any():
            yield "Some fronts are too far out to have any hypervolume, and are ranked by IGD+."
        if self.fresh.time_limit:
            yield NOT_REPEATABLE
        yield from self.fresh.noise_caveats()
        distinct_trials = self.trials.drop_duplicates(["algorithm", "specification"])
        in_runs = distinct_trials["evaluations"].sum() + self.fresh.runs["evaluations"].sum()
        yield from outside_the_runs(self.extra_evaluations, int(in_runs))

    def _warnings(self) -> Iterator[str]:
        """Whether the practice problems could tell settings apart."""
        tried = next(iter(self.fresh.measures.values())).tried
        rates = tried.groupby("algorithm")["success"].mean()
        if easy := [name for name in self.gains["algorithm"] if rates[name] >= _NEARLY_ALWAYS]:
            yield (
                f"Warning: the practice problems are too easy to tell settings apart for "
                f"{listed(easy)}, whose defaults nearly always reach the best result. Add harder "
                "ones, or lower the budget."
            )
        if quicker := self.gains.query("by_speed and outcome == 'better'")["algorithm"].tolist():
            yield f"Warning: the options of {listed(quicker)} won only on speed, so may be fragile."
        if (problems := len(set(map(family_of, self._practice)))) < _FEW_PROBLEMS:
            yield (
                f"Warning: with {count(problems, 'practice problem')}, there are too few to tell "
                f"good settings from those that only suit them. Give {_FEW_PROBLEMS} or more that "
                "differ."
            )

    def _option_table(self) -> Table:
        rows = []
        for record in self.records:
            before, after = map(make_optimizer, (record.optimizer, record.specification))
            rows += [
                {"algorithm": record.optimizer, "option": name, "range": str(values)}
                | {"default": str(getattr(before, name)), "tuned": str(getattr(after, name))}
                for name, values in tuning_ranges(before).items()
            ]
        keys = ("option", "range", "default", "tuned")
        columns = [_OPTIMIZER, *(Column(key, key.capitalize()) for key in keys)]
        return Table("options", "Tuned options", columns, rows)

    def _trial_table(self) -> Table:
        columns = [
            _OPTIMIZER,
            Column("trial", "Trial", "d"),
            Column("specification", "Specification"),
            Column("score", "Score", ".3f"),
            Column("stage", "Stage"),
            Column("runs", "Runs", WHOLE),
            Column("failed", "Failed runs", WHOLE),
            Column("seconds", "Seconds", ".1f"),
        ]
        rows: Any = self.trials.to_dict("records")
        return Table("trials", "Every trial", columns, rows, folded=True)

    def _chart(self) -> Chart:
        caption = "Each trial's score, where lower is better. Scores compare within a panel only."
        size = (8.0, 0.7 + 2.0 * panel_rows(self.records, 3))
        return Chart("trials", caption, partial(_draw_trials, self.trials, self.records), size)


def _draw_trials(trials: pd.DataFrame, records: Sequence[Tuned], figure: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    marks = []
    for axes, record in panels(figure, records, 3):
        own = trials.loc[trials["algorithm"] == record.optimizer]
        chosen = own.loc[own["specification"] == record.specification].head(1)
        marks = [
            axes.plot(rows["trial"], rows["score"], marker, color=colour, fillstyle=fill)[0]
            for rows, marker, colour, fill in (
                (own, ".", PALETTE[7], "full"),
                (own.loc[own["stage"].isin(["raced", "challenger"])], "o", PALETTE[2], "none"),
                (own.head(1), "s", PALETTE[0], "none"),
                (chosen, "*", PALETTE[1], "full"),
            )
        ]
        axes.set(title=label(record.optimizer), xlabel="Trial", ylim=(0, 1))
        axes.set_ylabel("Score (lower is better)")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure, marks, ["A trial", "Raced", "The defaults", "Chosen"])
