"""A study's fronts and their statistics, as DataFrames."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .....framework.control import design_text
from .....framework.recording.archive import undominated
from .....framework.support.arrays import Floats
from ...runner.task import Record
from ..analysis import Analysis
from .indicators import ReferenceFront

INDICATORS = {"hypervolume": "hypervolume", "igd_plus": "IGD+"}

_KEPT = [
    "scenario", "operation", "algorithm", "run", "seed", "evaluations", "dispatch", "budget",
    "distinct", "feasible", "seconds", "error", "problem", "violation", "repeatable",
]  # fmt: skip


class FrontAnalysis:
    """Each indicator makes a front one number, which is then compared as a cost would be."""

    def __init__(self, manifest: dict[str, Any], records: dict[str, Record]) -> None:
        self.manifest, self.records = manifest, records
        self.algorithms: list[str] = list(manifest["algorithms"])
        self.problems: dict[str, Record] = {p["problem"]: p for p in manifest["problems"]}
        self.faults: list[str] = []

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run, with its `hypervolume`, its `igd_plus` and its number of `points`."""
        volume, distance = (self.by_indicator[key].runs for key in INDICATORS)
        runs, found = volume[_KEPT], volume["feasible"].eq(True)
        return runs.assign(
            hypervolume=(-volume["best_cost"].astype(float)).where(found),
            igd_plus=distance["best_cost"].astype(float).where(found),
            points=[len(self.front_of(run)) for run in self.manifest["runs"]],
        )

    @property
    def failures(self) -> pd.DataFrame:
        """The runs that gave no result."""
        return self.runs.loc[self.runs["error"] != ""]

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """A row per point of each run's front, with `objective_1` and so on, and its design."""
        return pd.DataFrame(
            {key: run[key] for key in ("problem", "algorithm", "run")}
            | {f"objective_{number}": cost for number, cost in enumerate(costs, start=1)}
            | {"design": design_text(design)}
            for run in self.manifest["runs"]
            for design, costs in self.records.get(run["key"], {}).get("front", ())
        )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per problem and optimizer, with medians. A run without a front counts as worst."""
        volume, distance = (self.by_indicator[key].summary for key in INDICATORS)
        if volume.empty:
            return volume
        kept = ["scenario", "operation", "problem", "algorithm", "runs", "failed", "infeasible"]
        return volume[[*kept, "seconds"]].assign(
            hypervolume=np.maximum(-volume["median"], 0),
            hypervolume_iqr=volume["iqr"],
            igd_plus=distance["median"],
            igd_plus_iqr=distance["iqr"],
        )

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row per indicator, problem and pair of optimizers."""
        return self._stacked({key: each.comparisons for key, each in self.by_indicator.items()})

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row per indicator and optimizer, best first."""
        dropped = ["successes", "median_gap"]
        tables = {
            key: each.ranking.drop(columns=dropped) for key, each in self.by_indicator.items()
        }
        return self._stacked(tables)

    @cached_property
    def reference_fronts(self) -> dict[str, ReferenceFront]:
        """By problem: its proven front, or else the best of all runs, if there is either."""
        seen: dict[str, list[Floats]] = defaultdict(list)
        for run in self.manifest["runs"]:
            if len(front := self.front_of(run)):
                seen[run["problem"]].append(front)
        found = {}
        for name, problem in self.problems.items():
            proof = self.records.get(problem["reference"], {}).get("reference")
            if not (fronts := seen[name] + ([np.array(proof["front"])] if proof else [])):
                continue
            together = np.vstack(fronts)
            front, kind = together[undominated(together)], "best front seen"
            if proof and proof["proven"]:
                front, kind = fronts[-1], "proven front"
            found[name] = ReferenceFront(front, kind, np.ptp(together, axis=0))
        return found

    @cached_property
    def by_indicator(self) -> dict[str, Analysis]:
        """The study with each run's cost replaced by minus its hypervolume, and by its IGD+."""
        scored: dict[str, dict[str, Record]] = {key: {} for key in INDICATORS}
        for run in self.manifest["runs"]:
            if (record := self.records.get(run["key"])) is None:
                continue
            front, costs = self.front_of(run), (np.inf, np.inf)
            if len(front):
                reference = self.reference_fronts[run["problem"]]
                costs = -reference.hypervolume(front), reference.igd_plus(front)
            for key, cost in zip(INDICATORS, costs, strict=True):
                as_cost = {
                    "best_cost": cost,
                    "trace": [],
                    "trace_seconds": [],
                    "proven_optimal": False,
                }
                scored[key][run["key"]] = record | as_cost
        return {key: Analysis(self.manifest, records) for key, records in scored.items()}

    def front_of(self, run: Record) -> Floats:
        """(points, objectives) of a run in the manifest, without any that are infinite."""
        points = self.records.get(run["key"], {}).get("front", ())
        return np.array([costs for _, costs in points if np.isfinite(costs).all()])

    @staticmethod
    def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
        return pd.concat([t.assign(indicator=key) for key, t in tables.items()], ignore_index=True)
