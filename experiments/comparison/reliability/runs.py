"""How often a heuristic reaches the optimum: the paper's section 6.2, on any problem."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ....framework import InputError, Optimizer, Problem, Result
from ....framework.control import NOT_REPEATABLE, whole_number
from ....framework.noise import NOISY
from ....framework.objective import Progress
from ....framework.optimizer import OPTIMIZERS, make_optimizer
from ....framework.plugins.fingerprint import fingerprints
from ....framework.problem import declared_optimum, make_problem, objective_count
from ....framework.run import prepared, warn_of_naming_mistakes
from ....framework.support.digests import derive_seed
from ....framework.support.wording import count
from ....problems import load_problem
from ...reporting.chart import Chart
from ...reporting.report import Report, Reported, Section
from ...reporting.table import WHOLE, Column, Table, cost_format
from ..caveats import outside_the_runs, rounding_at_zero
from ..references import Reference, choose_reference
from ..runner.records import Record, RunRecord, SearchRecord, extra_evaluations
from ..runner.reference_search import PROOF_SECONDS
from ..runner.runner import Runner
from ..runner.task import Task
from ..statistics.samples import success_interval
from ..suite import target_cost
from ..workers.local import worker_count
from ..workers.payloads import Payload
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
        extra_evaluations: Those made outside the runs, to find the reference or to look for noise.
    """

    problem: Problem
    algorithm: str
    results: tuple[Result, ...]
    reference: Reference
    faults: tuple[str, ...] = ()
    target: float | None = None
    extra_evaluations: int = 0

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
        """False if the clock or noise had a say in any run."""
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
        if self.reference.tolerance:
            sentence += f", to within {self.reference.tolerance:g}"
        if interval:
            low, high = success_interval(self.hits, runs)
            sentence += f": {self.hits / runs:.1%} (95% interval {low:.1%} to {high:.1%})"
        if self.target is not None and not self.reference.ends_runs:
            sentence += ". No run can reach the target, which is below it"
        is_timed = not self.repeatable and any(result.timed for result in self.results)
        return f"{sentence}. {NOT_REPEATABLE}" if is_timed else f"{sentence}."

    def caveats(self) -> list[str]:
        """Sentences on noise, early stops, rounding at zero, and evaluations outside the runs."""
        is_noisy = any(result.noisy for result in self.results)
        hits = [result.cost for result in self.results if self._gap(result) == 0]
        in_runs = sum(result.evaluations for result in self.results)
        stopped = sum(result.stopped_early and self._gap(result) > 0 for result in self.results)
        return [
            *([f"{self.problem} {NOISY}"] if is_noisy else []),
            *(
                [f"{count(stopped, 'run')} stopped early, by the optimizer's own rule."]
                if stopped
                else []
            ),
            *rounding_at_zero(str(self.problem), self.reference, hits),
            *outside_the_runs(self.extra_evaluations, in_runs, "Set proof_seconds to 0"),
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus reliability --json` prints."""
        return {
            "costs": self.costs,
            "seeds": [result.seed for result in self.results],
            "reference_cost": self.reference.cost,
            "reference_proven": self.reference.proven,
            "hits": self.hits,
            "feasible": [result.feasible for result in self.results],
            "faults": list(self.faults),
            "repeatable": self.repeatable,
            "extra_evaluations": self.extra_evaluations,
        }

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
        findings = [*self.faults, self.finding(interval=True), *self.caveats(), *remarks]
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
    target: float | str | None = None,
    start: Any = None,
    proof_seconds: float = PROOF_SECONDS,
    progress: Progress | None = None,
) -> Reliability:
    """Count how often an optimizer reaches a problem's reference cost.

    Args:
        problem: Any problem, or its name.
        optimizer: A specification or an instance.
        runs: How many runs.
        seed: Each run's seed derives from it and the run's number.
        budget: Evaluations per run. Without this or a time limit, `iga` gets the paper's 250
            generations.
        jobs: Worker processes; None for one per core.
        time_limit: Seconds per run.
        target: A cost that ends a run, and then counts as the reference; or "optimum".
        start: Designs that each run begins from, as for `solve`.
        proof_seconds: For finding the optimum. With 0, no design is evaluated to look for it.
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
    problem = load_problem(problem) if isinstance(problem, str) else make_problem(problem)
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
    if not (isinstance(proof_seconds, int | float) and 0 <= proof_seconds < math.inf):
        raise InputError(f"proof_seconds must be 0 or more seconds, not {proof_seconds!r}.")
    target = target_cost(problem, target, proof_seconds)
    start = prepared(problem, method, budget, time_limit, target, start)[1].start or None
    warn_of_naming_mistakes(problem)
    seeds = [derive_seed(whole_number("seed", seed, 0), number) for number in range(1, runs + 1)]
    controls = {"budget": budget, "time_limit": time_limit, "target": target, "start": start}
    optimum = declared_optimum(problem)
    proof_seconds = proof_seconds if optimum is None else 0
    records = _run(problem, method, controls, seeds, proof_seconds, jobs, progress)
    finished = [record for record in records if isinstance(record, RunRecord)]
    search = next((record for record in records if isinstance(record, SearchRecord)), None)
    noisy = any(record and record.noisy for record in (search, *finished))
    results = tuple(
        replace(result, noisy=noisy, decoder=partial(problem.decode, result.x.copy()))
        for result in (record.result for record in finished)
    )
    reference, fault = choose_reference(str(problem), optimum, target, finished, search)
    label = optimizer if isinstance(optimizer, str) else name
    faults = (fault,) if fault else ()
    return Reliability(
        problem, label, results, reference, faults, target, extra_evaluations(records)
    )


def _run(
    problem: Problem,
    optimizer: Optimizer,
    controls: dict[str, Any],
    seeds: list[int],
    proof_seconds: float,
    jobs: int | None,
    progress: Progress | None,
) -> list[Record]:
    """A record for each seed, and then that of any search for the reference."""
    workers = worker_count(jobs)
    codes = fingerprints([problem, optimizer]) if workers > 1 else []
    modules = [module for code in codes for module in code.modules]
    sent_problem, sent_optimizer = Payload(problem, modules), Payload(optimizer, modules)
    task = partial(Task, problem=sent_problem, is_stored=False)
    tasks = [task(str(s), optimizer=sent_optimizer, controls=controls, seed=s) for s in seeds]
    search = [task("reference", proof_seconds=proof_seconds)] if proof_seconds else []
    keys = [each.key for each in (*tasks, *search)]
    with Runner(codes, [sent_problem, sent_optimizer], workers) as runner:
        runner.run(tasks, lambda left: progress and progress(len(seeds) - left, len(seeds)))
        runner.run(search, lambda left: None)
    return [runner.records[key] for key in keys]
