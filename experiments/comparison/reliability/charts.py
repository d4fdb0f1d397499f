"""Figures of repeated runs on one problem, as the paper's Figs. 4 and 5."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....framework import Result
from ...reporting.chart import PALETTE, plain_numbers
from ..references import Reference


def draw_runs(results: Sequence[Result], reference: Reference, y_label: str, figure: Any) -> None:
    """A mark per run, above the reference cost."""
    axes = figure.subplots()
    best = reference.cost
    costs = _feasible_costs(results)
    runs, lacking = np.arange(1, len(costs) + 1), np.isnan(costs)
    hit = np.array([reference.is_reached_by(cost) for cost in costs])
    span = (np.nanmax([best, *costs]) - best) or 0.001 * reference.gap_unit
    span = max(span, 0.001 * abs(best))
    _reference_line(axes, reference)
    axes.vlines(runs, best, costs, color=PALETTE[1], linewidth=0.8)
    axes.plot(runs[hit], costs[hit], "o", color=PALETTE[0], label="Reached it")
    axes.plot(runs[~hit], costs[~hit], "s", color=PALETTE[1], label="Missed it")
    if lacking.any():
        top = np.full(lacking.sum(), best + 1.07 * span)
        axes.plot(runs[lacking], top, "x", color="black", label="Nothing feasible")
    axes.set(xlabel="Run", ylabel=y_label, ylim=(best - 0.12 * span, best + 1.12 * span))
    axes.locator_params(axis="x", integer=True, nbins=21)
    axes.set_xlim(0.3, len(costs) + 0.7)
    plain_numbers(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=4)


def draw_convergence(
    results: Sequence[Result], reference: Reference, y_label: str, figure: Any
) -> None:
    """The first run in full, and beside it the last stretch of up to fifty."""
    whole, detail = figure.subplots(1, 2)
    first, best = results[0], reference.cost
    for result in results[1:50]:
        detail.step(*_best_so_far(result), where="post", color="#c4c4c4", linewidth=0.6)
    if first.generations:
        means = [generation.mean for generation in first.generations]
        whole.plot(means, color=PALETTE[1], linewidth=1, linestyle="--", label="Mean")
    for axes in (whole, detail):
        axes.step(*_best_so_far(first), where="post", color=PALETTE[0], label="Best")
        _reference_line(axes, reference)
        axes.set_xlabel("Generation" if first.generations else "Evaluations")
        plain_numbers(axes.yaxis)
        plain_numbers(axes.xaxis)
    span = max(
        0.015 * reference.gap_unit, 2 * (np.nanmax([best, *_feasible_costs(results)]) - best)
    )
    detail.set_ylim(best - span / 15, best + span)
    whole.set_ylabel(y_label)
    whole.legend()


def _feasible_costs(results: Sequence[Result]) -> Any:
    return np.array([r.cost if r.feasible and np.isfinite(r.cost) else np.nan for r in results])


def _reference_line(axes: Any, reference: Reference) -> None:
    kind = reference.kind.capitalize()
    axes.axhline(reference.cost, color="black", linewidth=0.8, zorder=1, label=kind)


def _best_so_far(result: Result) -> tuple[Any, Any]:
    """From the trace, since a population's least cost may be that of an infeasible design."""
    found_at = [step.evaluation for step in result.trace]
    costs = np.array([np.nan, *(step.cost for step in result.trace)])
    at = [g.evaluation for g in result.generations] or [*found_at, result.evaluations]
    best = costs[np.searchsorted(found_at, at, "right")]
    return range(len(at)) if result.generations else at, best
