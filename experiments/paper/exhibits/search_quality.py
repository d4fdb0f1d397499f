"""Section 6.2: how reliable the GA is, how it converges, and how random designs compare."""

from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from ....algorithms.with_minionpy import AdaptiveDE
from ....framework import OPTIMIZERS
from ....framework.optimizer import make_optimizer
from ....framework.support.arrays import Floats
from ....framework.support.tolerance import reaches
from ....problems.operations.built_in import PAPER_OPERATIONS
from ...comparison.reliability.runs import Reliability
from ...comparison.statistics.samples import success_interval
from ...reporting.chart import PALETTE, Chart, plain_numbers
from ...reporting.table import MONEY, WHOLE, Column, Table
from ..computation import MILLIONS_POOLED, RUNS, Computation
from ..published import published
from ..verdicts import compare_random, of_kind
from .exhibit import Exhibit


def twenty_runs(work: Computation) -> Exhibit:
    printed = published()["reliability"]
    few = work.runs("MFV")
    many = work.many_runs
    gaps = 100 * np.array([many.reference.gap(cost) for cost in many.costs])
    sets = np.random.default_rng(0).choice(gaps, (20_000, RUNS))
    within = int(np.count_nonzero(gaps < float(printed["worst_gap_percent"])))
    test = f"Fisher's exact test against our {len(gaps)} runs"
    checks = [
        compare_random(
            f"Runs of {RUNS} at the best cost",
            printed["hits"],
            few.hits,
            (sets == 0).sum(axis=1),
            _fisher(int(printed["hits"]), many.hits, len(gaps), "two-sided"),
            test,
        ),
        compare_random(
            "Worst run's gap, at most (%)",
            printed["worst_gap_percent"],
            gaps[:RUNS].max(),
            sets.max(axis=1),
            _fisher(RUNS, within, len(gaps), "greater"),
            f"{test}, of which {within} are that near",
        ),
    ]
    finding = (
        f"{few.finding()} The paper reports {printed['hits']} of {printed['runs']}. "
        f"{many.finding(interval=True)} We chose the GA's unpublished details on this same case."
    )
    return Exhibit(
        "Fig. 4: twenty runs",
        [finding, few.runs_chart("fig4"), few.table("fig4-runs")],
        checks,
        finding,
    )


def convergence(work: Computation) -> Exhibit:
    many = work.many_runs
    settled = [
        next(i for i, g in enumerate(r.generations) if reaches(g.best, r.cost))
        for r in many.results
    ]
    number = published()["reliability"]["generations_to_converge"]
    median = np.median(settled)
    as_quick = sum(generation <= int(number) for generation in settled)
    check = compare_random(
        "Generations to converge, at most",
        number,
        float(median),
        np.array(settled),
        (1 + as_quick) / (1 + len(settled)),
        "the rank of the paper's one run among ours; our figure is their median",
    )
    text = (
        f"The paper's run converged within {number} generations. So did {as_quick} of our "
        f"{len(settled)} runs, whose median is {median:g}."
    )
    first = [
        {"generation": i, "best": g.best, "mean": g.mean}
        for i, g in enumerate(many.results[0].generations)
    ]
    columns = [
        Column("generation", "Generation", "d"),
        Column("best", "Best", MONEY),
        Column("mean", "Mean", MONEY),
    ]
    table = Table("fig5-generations", "Run 1 by generation", columns, first, folded=True)
    return Exhibit(
        "Fig. 5: convergence",
        [text, work.runs("MFV").convergence_chart("fig5"), table],
        [check],
        text,
    )


def random_designs(work: Computation) -> Exhibit:
    printed = published()["reliability"]
    drawn = work.random_designs
    optimum = work.optimum("MFV").cost
    # If both came from one distribution, each of the cheapest designs is ours with this chance.
    ours_next = MILLIONS_POOLED / (MILLIONS_POOLED + 1)
    cheaper = int(np.searchsorted(drawn.pool, float(printed["random_best"])))
    share = np.mean(drawn.ten_best_again.mean(axis=1) <= float(printed["random_ten_best"]))
    tails = (
        min(ours_next**cheaper, 1 - ours_next ** (cheaper + 1)),
        min(share, 1 - share),
    )
    checks = []
    for key, name, number, tail, test in (
        ("random_best", "Best random design", 1, tails[0], "its rank among our ten million"),
        ("random_ten_best", "Mean of the ten best", 10, tails[1], "resampling our ten million"),
    ):
        ours = drawn.ten_best[:number].mean()
        again = drawn.ten_best_again[:, :number].mean(axis=1)
        p_value = min(2 * float(tail), 1)
        excess = compare_random(
            f"{name}: excess as a share of its cost (%)",
            printed[f"{key}_percent"],
            100 * (1 - optimum / ours),
            100 * (1 - optimum / again),
            p_value,
            "the test of the cost that it restates",
        )
        checks.append(compare_random(name, printed[key], ours, again, p_value, test))
        checks += of_kind("derived", [excess])

    text = (
        f"Of {len(drawn.costs):,} uniform random MFV designs, the best costs "
        f"{drawn.ten_best[0]:,.2f} "
        f"and the ten best average {drawn.ten_best.mean():,.2f}, against the optimum of "
        f"{optimum:,.2f}."
    )
    draw = partial(_draw_random_costs, drawn.costs, optimum)
    chart = Chart("random-designs", "The costs of the random designs.", draw, (7.0, 3.0))
    return Exhibit("A million random designs", [text, chart], checks)


def _draw_random_costs(costs: Floats, optimum: float, figure: Any) -> None:
    axes, best = figure.subplots(), costs.min()
    counts, edges = np.histogram(costs / 1000, np.geomspace(optimum, costs.max(), 150) / 1000)
    axes.stairs(counts, edges, fill=True, color=PALETTE[5])
    mark = partial(axes.axvline, linewidth=1)
    mark(optimum / 1000, color="black", label=f"Proven optimum: ${optimum:,.0f}")
    mark(best / 1000, color=PALETTE[1], linestyle="--", label=f"Best random design: ${best:,.0f}")
    axes.set(xscale="log", xlabel="Total cost ($1,000 a day, log scale)", ylabel="Designs")
    ticks = (150, 200, 300, 500, 750, 1000, 1500)
    axes.set_xticks([tick for tick in ticks if edges[0] < tick < edges[-1]])
    plain_numbers(axes.xaxis)
    plain_numbers(axes.yaxis)
    axes.legend()


def every_operation(work: Computation) -> Exhibit:
    studies = [work.runs(operation) for operation in PAPER_OPERATIONS] + [work.many_runs]
    table = _hits_table("reliability", "The integer GA on the base case", studies)
    return Exhibit("Twenty runs for every operation", [table])


def every_optimizer(work: Computation) -> Exhibit:
    studies = [
        work.runs("MFV", name)
        for name, optimizer in OPTIMIZERS.items()
        if not optimizer.proves and make_optimizer(name).handles_objectives(1)
        if find_spec("minionpy") or not issubclass(optimizer, AdaptiveDE)
    ]
    table = _hits_table("optimizers", "Every heuristic on the base MFV case", studies)
    return Exhibit("Twenty runs for every optimizer", [table])


def _hits_table(name: str, title: str, studies: list[Reliability]) -> Table:
    columns = [
        Column("operation", "Operation"),
        Column("algorithm", "Optimizer"),
        Column("runs", "Runs", "d"),
        Column("hits", "At the optimum", "d"),
        Column("low", "95% from", ".0%"),
        Column("high", "to", ".0%"),
        Column("best", "Best", MONEY),
        Column("worst", "Worst", MONEY),
        Column("evaluations", "Evaluations", WHOLE),
    ]
    rows = [
        {
            "operation": study.problem.study_facts()["operation"],
            "algorithm": study.algorithm,
            "runs": len(study.results),
            "hits": study.hits,
            "best": min(study.costs),
            "worst": max(study.costs),
            "evaluations": study.results[0].evaluations,
        }
        | dict(zip(("low", "high"), success_interval(study.hits, len(study.results)), strict=True))
        for study in studies
    ]
    note = "The interval is Clopper and Pearson's, for the rate of reaching the optimum."
    return Table(name, title, columns, rows, note)


def _fisher(theirs: int, ours: int, our_runs: int, alternative: str) -> float:
    """The p-value of the hypothesis that the paper's runs and ours succeed at the same rate."""
    from scipy.stats import fisher_exact

    test: Any = fisher_exact([[theirs, RUNS - theirs], [ours, our_runs - ours]], alternative)
    return float(test.pvalue)
