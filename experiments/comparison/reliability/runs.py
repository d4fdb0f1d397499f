"""How often a heuristic reaches the optimum: the paper's section 6.2, on any problem."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ....framework import InputError, Optimizer, Problem, Result
from ....framework.control import NOT_REPEATABLE, RunControl, whole_number
from ....framework.objective import Progress
from ....framework.optimizer import OPTIMIZERS, make_optimizer
from ....framework.plugins.fingerprint import fingerprint
from ....framework.problem import declared_optimum, make_problem, objective_count
from ....framework.run import prepared, run, warn_of_naming_mistakes
from ....framework.support.digests import derive_seed
from ....framework.support.wording import count
from ...reporting.chart import Chart
from ...reporting.report import Report, Reported, Section
from ...reporting.table import WHOLE, Column, Table, cost_format
from ..references import Reference, aimed_at, reference_for, settle
from ..statistics.samples import success_interval
from ..workers.local import local_map, worker_count
from ..workers.payloads import Payload, WorkerSetup
from .charts import draw_convergence, draw_runs

MAX_RUNS = 100_000
PAPER_GENERATIONS = 250


@dataclass(frozen=True)
class Reliability(Reported):
    """Seeded runs of one optimizer on one problem.

    Attributes:
        problem: What was solved.
        algorithm: The optimizer's specification.
        results: One for each run.
        reference: The `cost` that a run had to reach, and whether that is `proven`.
        faults: Signs that the problem is wrong, such as a run below its declared optimum.
    """

    problem: Problem
    algorithm: str
    results: tuple[Result, ...]
    reference: Reference
    faults: tuple[str, ...] = ()
    target: float | None = None

    @property
    def costs(self) -> list[float]:
        """Each run's best cost, whether or not it is feasible."""
        return [result.cost for result in self.results]

    @property
    def hits(self) -> int:
        """The runs that reached the reference cost with a feasible design."""
        return sum(self._gap(result) == 0 for result in self.results)

    @property
    def repeatable(self) -> bool:
        """False if the clock had a say in any run."""
        return all(result.repeatable for result in self.results)

    def finding(self, interval: bool = False) -> str:
        """The result in a sentence, with a 95% interval for the rate if asked."""
        runs = len(self.results)
        infeasible = sum(not result.feasible for result in self.results)
        of_all = f"of {count(runs, 'run')} of {self.algorithm}"
        lacking = f"{infeasible:,} {of_all} found no feasible design. " if infeasible else ""
        if self.reference.cost == math.inf:
            return lacking.strip() or f"None {of_all} found a finite cost."
        cost = format(self.reference.cost, cost_format(self.problem.cost_unit))
        sentence = f"{lacking}{self.hits:,} {of_all} reached {cost}, the {self.reference.kind}"
        if interval:
            low, high = success_interval(self.hits, runs)
            sentence += f": {self.hits / runs:.1%} (95% interval {low:.1%} to {high:.1%})"
        if self.target is not None and self.reference.kind != "target":
            sentence += ". No run can reach the target, which is below it"
        return f"{sentence}." if self.repeatable else f"{sentence}. {NOT_REPEATABLE}"

    def table(self, name: str = "runs") -> Table:
        """A row per run."""
        columns = [
            Column("run", "Run", "d"),
            Column("seed", "Seed", "d"),
            Column("cost", self._cost_label, cost_format(self.problem.cost_unit)),
            Column("gap", "Gap", ".3%"),
            Column("found_at", "Found at", WHOLE),
            Column("evaluations", "Evaluations", WHOLE),
            Column("feasible", "Feasible" if self.problem.constrained else ""),
        ]
        rows = [
            {
                "run": number,
                "seed": result.seed,
                "cost": result.cost,
                "gap": self.reference.styled(self._gap(result)),
                "found_at": result.trace[-1].evaluation if result.trace else None,
                "evaluations": result.evaluations,
                "feasible": result.feasible,
            }
            for number, result in enumerate(self.results, start=1)
        ]
        return Table(name, f"{self.algorithm} on {self._subject}", columns, rows)

    def runs_chart(self, name: str = "reliability") -> Chart:
        """The cost of each run, as in the paper's Fig. 4."""
        draw = partial(draw_runs, self.results, self.reference, self._cost_label)
        return Chart(name, f"The best cost of each run. {self.finding()}", draw, (7.0, 3.0))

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
        draw = partial(draw_convergence, self.results, self.reference, self._cost_label)
        return Chart(name, caption, draw, (8.0, 3.2))

    def report(self, *remarks: str) -> Report:
        """The report, whose `write(folder)` saves it. `remarks` follow the finding."""
        sections = [Section("Runs", [self.table()])]
        if math.isfinite(self.reference.cost):
            sections = [
                Section("Runs", [self.runs_chart(), self.table()]),
                Section("Convergence", [self.convergence_chart()]),
            ]
        title = f"Reliability of {self.algorithm} on {self._subject}"
        findings = [*self.faults, self.finding(interval=True), *remarks]
        return Report("reliability", title, findings, sections)

    @property
    def _subject(self) -> str:
        facts = self.problem.study_facts()
        return (
            "{operation}, {scenario}".format(**facts) if "scenario" in facts else str(self.problem)
        )

    @property
    def _cost_label(self) -> str:
        return f"Cost ({self.problem.cost_unit})" if self.problem.cost_unit else "Cost"

    def _gap(self, result: Result) -> float:
        return self.reference.gap(result.cost) if result.feasible else math.inf


def reliability(
    problem: Problem | str,
    optimizer: str | Optimizer = "iga",
    *,
    runs: int = 20,
    seed: int = 1,
    budget: int | None = None,
    jobs: int | None = 1,
    time_limit: float | None = None,
    target: float | None = None,
    start: Any = None,
    progress: Progress | None = None,
) -> Reliability:
    """Count how often an optimizer reaches a problem's reference cost.

    Args:
        problem: Any problem, or a registered one's name.
        optimizer: A specification or an instance.
        runs: How many runs.
        seed: Each run's seed derives from it and the run's number.
        budget: Evaluations per run. Without this or a time limit, `iga` gets the paper's 250
            generations.
        jobs: Worker processes; None for one per core.
        time_limit: Seconds per run.
        target: A cost that ends a run, and then counts as the reference.
        start: Designs that each run begins from, as for `solve`.
        progress: Called with the runs done and their total.

    Returns:
        The runs, their hits and the reference.

    Raises:
        InputError: If an argument is wrong, or the problem has several objectives.

    Example:
        >>> from mixbus.experiments import reliability
        >>> from mixbus.problems import SFC, load_scenario
        >>> reliability(SFC(load_scenario("small")), "ils", runs=3, budget=1000).hits
        3
    """
    problem = make_problem(problem)
    if objective_count(problem) > 1:
        raise InputError(
            f"{problem} has several objectives, and so no optimum to reach. Use a study."
        )
    if whole_number("number of runs", runs, 1) > MAX_RUNS:
        raise InputError(f"{runs:,} runs are over the limit of {MAX_RUNS:,}.")
    method = make_optimizer(optimizer)
    name = OPTIMIZERS.name_of(type(method))
    if name == "iga" and budget is None and time_limit is None:
        options = method.model_dump()
        generations = (
            PAPER_GENERATIONS if options["generations"] is None else options["generations"]
        )
        method = method.model_copy(update={"generations": generations})
        budget = options["population"] * (generations + 1)
    method, control = prepared(problem, method, budget, time_limit, target, start)
    warn_of_naming_mistakes(problem)
    seeds = [derive_seed(whole_number("seed", seed, 0), number) for number in range(1, runs + 1)]
    optimum, workers = declared_optimum(problem), worker_count(jobs)
    if workers == 1:
        finished = (run(problem, method, control, its_seed) for its_seed in seeds)
    else:
        code = fingerprint((problem, method))
        payload = Payload((problem, method), code.modules)
        payload.pack()
        sent = local_map(partial(_run, payload, control), seeds, workers, WorkerSetup.of([code]))
        finished = (replace(r, decoder=partial(problem.decode, r.x.copy())) for r in sent)
    results: dict[int, Result] = {}
    for done, result in enumerate(finished, start=1):
        results[result.seed] = result
        if progress:
            progress(done, runs)
    ordered = tuple(results[its_seed] for its_seed in seeds)
    proof = reference_for(problem) if optimum is None else None
    found = [Reference(result.cost, result.proven_optimal) for result in ordered if result.feasible]
    reference, fault = settle(str(problem), optimum, [proof, *found] if proof else found)
    faults = (fault,) if fault else ()
    label = optimizer if isinstance(optimizer, str) else name
    return Reliability(
        problem, label, ordered, aimed_at(reference, control.target), faults, control.target
    )


def _run(payload: Payload[tuple[Problem, Optimizer]], control: RunControl, seed: int) -> Result:
    return replace(run(*payload.open(), control, seed), decoder=dict)  # the caller has the problem
