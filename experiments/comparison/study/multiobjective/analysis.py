"""A study's fronts and their statistics, as DataFrames."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from .....framework.design_text import design_text
from .....framework.support.arrays import Floats
from ...runner.records import Record, RunRecord
from ...runner.trace import Trace
from ..analysis import Analysis
from ..columns import FRONT_RUN_COLUMNS, FRONT_SUMMARY_COLUMNS, with_options
from ..stored import StoredStudy
from .indicators import ReferenceFront

INDICATORS = {"hypervolume": "hypervolume", "igd_plus": "IGD+"}


class FrontAnalysis(StoredStudy):
    """Each indicator makes a front one number, which is then compared as a cost would be."""

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run, with its `hypervolume`, its `igd_plus` and its number of `points`."""
        volume, distance = (self.measures[key].runs for key in INDICATORS)
        runs, found = volume[FRONT_RUN_COLUMNS], volume["feasible"].eq(True)
        runs = runs.assign(
            hypervolume=(-volume["best_cost"].astype(float)).where(found),
            igd_plus=distance["best_cost"].astype(float).where(found),
            points=[len(finite_front(self.record_of(run))) for run in self.manifest["runs"]],
        )
        return with_options(runs, self.manifest["algorithms"])

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """A row per point of each run's front, with `objective_1` and so on, and its design."""
        return pd.DataFrame(
            {key: run[key] for key in ("problem", "algorithm", "run")}
            | {f"objective_{number}": cost for number, cost in enumerate(costs, start=1)}
            | {"design": design_text(design)}
            for run, record in self.finished_runs()
            for design, costs in record.front
        )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per problem and optimizer, with medians. A run without a front counts as worst."""
        volume, distance = (self.measures[key].summary for key in INDICATORS)
        if volume.empty:
            return volume
        return volume[FRONT_SUMMARY_COLUMNS].assign(
            hypervolume=np.maximum(-volume["median"], 0),
            hypervolume_iqr=volume["iqr"],
            igd_plus=distance["median"],
            igd_plus_iqr=distance["iqr"],
        )

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row per indicator, problem and pair of optimizers."""
        return self._stacked({key: each.comparisons for key, each in self.measures.items()})

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row per indicator and optimizer, best first."""
        dropped = ["successes", "median_gap"]
        tables = {key: each.ranking.drop(columns=dropped) for key, each in self.measures.items()}
        return self._stacked(tables)

    @cached_property
    def reference_fronts(self) -> dict[str, ReferenceFront]:
        """By problem: its given or proven front, or else the best of all runs, if there is one."""
        found = {}
        for name, runs in self.finished.items():
            fronts = [front for record in runs if len(front := finite_front(record))]
            proof = None if name in self.noisy else self.search_of(name)
            if proof and proof.front:
                fronts.append(np.array(proof.front))
            if fronts:
                is_proven = bool(proof and proof.proven)
                given = map(self.problems[name].get, ("reference_front", "reference_point"))
                found[name] = ReferenceFront(fronts, is_proven, *given)
        return found

    @cached_property
    def measures(self) -> dict[str, Analysis]:
        """The study with each run's cost replaced by minus its hypervolume, and by its IGD+."""
        scored = {key: dict(self.records) for key in INDICATORS}
        for run, record in self.finished_runs():
            front, costs = finite_front(record), (np.inf, np.inf)
            if len(front):
                reference = self.reference_fronts[run["problem"]]
                costs = -reference.hypervolume(front), reference.igd_plus(front)
            for key, cost in zip(INDICATORS, costs, strict=True):
                # The trace and any proof are of the objectives' sum, and not of the indicator.
                scored[key][run["key"]] = replace(
                    record, best_cost=cost, trace=Trace.of(), proven_optimal=False
                )
        return {key: Analysis(self.manifest, records) for key, records in scored.items()}

    @staticmethod
    def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
        return pd.concat([t.assign(indicator=key) for key, t in tables.items()], ignore_index=True)


def finite_front(record: Record | None) -> Floats:
    """A run's front as (points, objectives), without any point that is infinite."""
    front = record.front if isinstance(record, RunRecord) else []
    return np.array([costs for _, costs in front if np.isfinite(costs).all()])
