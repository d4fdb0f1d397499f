"""How soon runs come within fixed distances of the optimum, as COCO measures it."""

from functools import cached_property

import numpy as np
import pandas as pd

from ....framework.support.arrays import Floats, Ints
from .analysis import Analysis, on_common_problems

TARGETS = np.array([float(f"{10**power:.3g}") for power in np.linspace(2, -8, 51)])
"""COCO's distances above the optimum: five for each power of ten, from 100 to 1e-8."""

_POWERS_OF_TEN = slice(None, None, 5)
_COLUMNS = ["problem", "algorithm", "target", "expected_evaluations", "successes", "runs"]


def first_steps(falling: Floats, targets: Floats) -> Ints:
    """For each target, the position of the first value to reach it; past the end if none does."""
    return np.searchsorted(-falling, -targets)


class Runtimes:
    """Covers the problems that have a tolerance, or are instances of a function.

    Attributes:
        runs: The tried runs of those problems that have traces.
        evaluations: (runs, targets): when each was reached, or infinity if it never was. It is NaN
            for a target that is finer than the problem's tolerance.
    """

    def __init__(self, study: Analysis) -> None:
        covered = {
            name: reference
            for name, reference in study.references.items()
            if reference.tolerance or study.problems[name].get("instance_of")
            if reference.kind != "target"
        }
        problems, rows, reached = study.tried["instance"].tolist(), [], []
        for row, trace, gaps in study.progress():
            if reference := covered.get(problems[row]):
                first = first_steps(gaps * reference.gap_unit, TARGETS)
                evaluations = np.append(trace.evaluations, np.inf)[first]
                evaluations[1:][TARGETS[1:] < reference.tolerance] = np.nan
                rows.append(row)
                reached.append(evaluations)
        self.runs = study.tried.iloc[rows].reset_index(drop=True)
        self.evaluations: Floats = np.reshape(reached, (len(rows), len(TARGETS)))

    @cached_property
    def expected(self) -> pd.DataFrame:
        """A row per function, optimizer and power of ten.

        Expected evaluations are those of all runs up to the target, over the runs that reached it.
        """
        rows, charged = [], self.runs["charged"].to_numpy(float)[:, np.newaxis]
        for names, runs in self.runs.groupby(["problem", "algorithm"], sort=False):
            evaluations = self.evaluations[runs.index]
            successes = np.isfinite(evaluations).sum(axis=0)
            with np.errstate(divide="ignore"):
                expected = np.minimum(evaluations, charged[runs.index]).sum(axis=0) / successes
            by_target = list(zip(TARGETS, expected, successes, strict=True))[_POWERS_OF_TEN]
            rows += [(*names, *each, len(runs)) for each in by_target if not np.isnan(each[1])]
        return pd.DataFrame(rows, columns=pd.Index(_COLUMNS))

    @cached_property
    def shares(self) -> dict[str, float]:
        """By optimizer, the share of all targets that its runs reached; the highest first."""
        found = {
            str(name): float(self.distribution(runs.index, np.array([np.finfo(float).max]))[0])
            for name, runs in on_common_problems(self.runs).groupby("algorithm", sort=False)
        }
        return dict(sorted(found.items(), key=lambda item: -item[1]))

    def distribution(self, rows: pd.Index, budgets: Floats) -> Floats:
        """For each budget, the share of these runs' targets reached within it, over functions."""
        shares = []
        for _, runs in self.runs.loc[rows].groupby("problem"):
            evaluations = self.evaluations[runs.index]
            rising = np.sort(evaluations[~np.isnan(evaluations)])
            shares.append(np.searchsorted(rising, budgets, side="right") / len(rising))
        return np.mean(shares, axis=0)
