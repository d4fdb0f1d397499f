"""How often a heuristic reaches the optimum: the paper's section 6.2, on any problem."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..framework import InputError, Optimizer, Result, solve
from ..framework.objective import Progress
from ..framework.optimizer import OPTIMIZERS, make_optimizer
from ..framework.run import checked_budget, whole_number
from ..framework.support.digests import derive_seed
from ..framework.support.errors import count
from ..framework.support.tolerance import reaches
from ..problems import Operation
from .references import Reference, reference_for, with_runs
from .reporting.chart import PALETTE, Chart, plain_numbers
from .reporting.report import Report, Section
from .reporting.table import MONEY, WHOLE, Column, Table
from .statistics.samples import success_interval
from .workers.local import local_map

MAX_RUNS = 100_000
PAPER_GENERATIONS = 250
_BATCHES = 4


@dataclass(frozen=True)
class Reliability:
    """Seeded runs of one optimizer on one problem."""

    problem: Operation
    algorithm: str
    results: tuple[Result, ...]
    reference: Reference

    @property
    def costs(self) -> list[float]:
        """Each run's best cost."""
        return [result.cost for result in self.results]

    @property
    def hits(self) -> int:
        """The runs that reached the reference cost."""
        return sum(reaches(cost, self.reference.cost) for cost in self.costs)

    def finding(self, interval: bool = False) -> str:
        """The result in a sentence, with a 95% interval for the rate if asked."""
        runs = len(self.results)
        sentence = (
            f"{self.hits:,} of {count(runs, 'run')} of {self.algorithm} reached "
            f"{self.reference.cost:,.2f}, the {self.reference.kind}"
        )
        if not interval:
            return f"{sentence}."
        low, high = success_interval(self.hits, runs)
        return f"{sentence}: {self.hits / runs:.1%} (95% interval {low:.1%} to {high:.1%})."

    def table(self, name: str = "runs") -> Table:
        """A row per run."""
        columns = [
            Column("run", "Run", "d"),
            Column("seed", "Seed", "d"),
            Column("cost", "Cost ($/day)", MONEY),
            Column("gap", "Gap", ".3%"),
            Column("found_at", "Found at", WHOLE),
            Column("evaluations", "Evaluations", WHOLE),
        ]
        rows = [
            {
                "run": run,
                "seed": result.seed,
                "cost": result.cost,
                "gap": max(result.cost / self.reference.cost - 1, 0),
                "found_at": result.trace[-1].evaluation if result.trace else None,
                "evaluations": result.evaluations,
            }
            for run, result in enumerate(self.results, start=1)
        ]
        return Table(
            name,
            f"{self.algorithm} on {self.problem.name}, {self.problem.scenario.name}",
            columns,
            rows,
        )

    def runs_chart(self, name: str = "reliability") -> Chart:
        """The cost of each run, as in the paper's Fig. 4."""
        return Chart(
            name, f"The best cost of each run. {self.finding()}", self._draw_runs, (7.0, 3.0)
        )

    def convergence_chart(self, name: str = "convergence") -> Chart:
        """Costs by generation, as in the paper's Fig. 5; by evaluation if there are none."""
        if self.results[0].generations:
            caption = (
                "The population's best and mean cost by generation in run 1. The right panel "
                "enlarges the best cost, with the other runs in grey."
            )
        else:
            caption = (
                "The best cost so far in run 1. The right panel enlarges it, with the other runs "
                "in grey."
            )
        return Chart(name, caption, self._draw_convergence, (8.0, 3.2))

    def report(self, *remarks: str) -> Report:
        """The report, whose `write(folder)` saves it. `remarks` follow the finding."""
        sections = [
            Section("Runs", [self.runs_chart(), self.table()]),
            Section("Convergence", [self.convergence_chart()]),
        ]
        title = f"Reliability of {self.algorithm} on {self.problem.name}"
        return Report("reliability", title, [self.finding(interval=True), *remarks], sections)

    def _draw_runs(self, figure: Any) -> None:
        axes, costs, best = figure.subplots(), np.array(self.costs), self.reference.cost
        runs, hit = np.arange(1, len(costs) + 1), np.array([reaches(c, best) for c in costs])
        axes.vlines(runs, best, costs, color=PALETTE[1], linewidth=0.8)
        axes.plot(runs[hit], costs[hit], "o", color=PALETTE[0], label="Reached it")
        axes.plot(runs[~hit], costs[~hit], "s", color=PALETTE[1], label="Missed it")
        axes.axhline(
            best, color="black", linewidth=0.8, zorder=1, label=self.reference.kind.capitalize()
        )
        span = max(costs.max() - best, 0.001 * best)
        axes.set(
            xlabel="Run", ylabel="Total cost ($/day)", ylim=(best - 0.12 * span, best + 1.12 * span)
        )
        axes.locator_params(axis="x", integer=True, nbins=21)
        axes.set_xlim(0.3, len(costs) + 0.7)
        plain_numbers(axes.yaxis)
        handles, labels = axes.get_legend_handles_labels()
        figure.legend(
            [handles[i] for i in (2, 0, 1)],
            [labels[i] for i in (2, 0, 1)],
            loc="outside upper center",
            ncols=3,
        )

    def _draw_convergence(self, figure: Any) -> None:
        whole, detail = figure.subplots(1, 2)
        first, best = self.results[0], self.reference.cost
        for result in self.results[1:50]:
            detail.step(*_best_so_far(result), where="post", color="#c4c4c4", linewidth=0.6)
        if first.generations:
            whole.plot(
                [g.mean for g in first.generations], color=PALETTE[1], linewidth=1, label="Mean"
            )
        for axes in (whole, detail):
            axes.step(*_best_so_far(first), where="post", color=PALETTE[0], label="Best")
            axes.axhline(
                best, color="black", linewidth=0.8, zorder=1, label=self.reference.kind.capitalize()
            )
            axes.set_xlabel("Generation" if first.generations else "Evaluations")
            plain_numbers(axes.yaxis)
            plain_numbers(axes.xaxis)
        detail.set_ylim(best * 0.999, max(best * 1.015, 2 * max(self.costs) - best))
        whole.set_ylabel("Total cost ($/day)")
        whole.legend()


def reliability(
    problem: Operation,
    optimizer: str | Optimizer = "iga",
    *,
    runs: int = 20,
    seed: int = 1,
    budget: int | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Reliability:
    """Run an optimizer `runs` times. Without a budget, `iga` gets the paper's 250 generations."""
    if whole_number("number of runs", runs, 1) > MAX_RUNS:
        raise InputError(f"{runs:,} runs are over the limit of {MAX_RUNS:,}.")
    method = make_optimizer(optimizer)
    name = OPTIMIZERS.name_of(type(method))
    if name == "iga" and budget is None:
        options = method.model_dump()
        generations = (
            PAPER_GENERATIONS if options["generations"] is None else options["generations"]
        )
        method = method.model_copy(update={"generations": generations})
        budget = options["population"] * (generations + 1)
    checked_budget(problem, method, budget)
    seeds = [derive_seed(whole_number("seed", seed, 0), run) for run in range(1, runs + 1)]
    # A worker builds the problem's tables for each batch, so batches are as large as is fair.
    size = 1 if jobs == 1 else math.ceil(runs / max(jobs or 0, _BATCHES))
    batches = [seeds[start : start + size] for start in range(0, runs, size)]
    results: dict[int, Result] = {}
    for finished in local_map(partial(_run, problem, method, budget), batches, jobs):
        results |= {result.seed: result for result in finished}
        if progress:
            progress(len(results), runs)
    ordered = tuple(results[its_seed] for its_seed in seeds)
    reference = with_runs(reference_for(problem), [result.cost for result in ordered])
    return Reliability(
        problem, optimizer if isinstance(optimizer, str) else name, ordered, reference
    )


def _run(
    problem: Operation, method: Optimizer, budget: int | None, seeds: list[int]
) -> list[Result]:
    return [solve(problem, method, budget, seed) for seed in seeds]


def _best_so_far(result: Result) -> tuple[Any, ...]:
    if result.generations:
        return range(len(result.generations)), [
            generation.best for generation in result.generations
        ]
    return tuple(zip(*result.trace, (result.evaluations, result.cost), strict=True))
