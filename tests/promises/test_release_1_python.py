"""A program written against the first release. Add to the library; never edit this to pass."""

import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixbus import algorithms, experiments, framework, problems
from mixbus.algorithms import PymooOptimizer, to_pymoo
from mixbus.experiments import (
    Recommendation,
    Reliability,
    Report,
    Reproduction,
    Study,
    StudyResults,
    Sweep,
    load_study,
    recommend,
    reliability,
    reproduce,
    run_study,
    sweep,
)
from mixbus.framework import (
    OPTIMIZERS,
    BlockStructure,
    FunctionProblem,
    InputError,
    Menu,
    Objective,
    Optimizer,
    Problem,
    Result,
    Selection,
    check_optimizer,
    load_plugin,
    solve,
)
from mixbus.problems import (
    DISPATCH_RULES,
    MFC,
    MFF,
    MFV,
    OPERATIONS,
    SERVICES,
    SFC,
    SFF,
    Area,
    Cell,
    Conventional,
    DispatchRule,
    Flexible,
    Length,
    Offer,
    Operation,
    Plan,
    Region,
    Scenario,
    Service,
    Speed,
    check_dispatch_rule,
    check_operation,
    check_service,
    generate_scenario,
    load_scenario,
)

RELEASE = Path(__file__).parent / "release-1"
PAPER = ("SFC", "SFF", "MFC", "MFF", "MFV")
DEFAULTS = {
    solve: {"budget": None, "seed": None, "progress": None},
    load_scenario: {"overrides": None},
    generate_scenario: {"periods": 4, "spread": 0.3, "staggered": False, "seed": 1},
    run_study: {"out": None, "jobs": None, "scheduler": None, "progress": None},
    reliability: {"optimizer": "iga", "runs": 20, "seed": 1, "budget": None, "jobs": 1},
    reproduce: {"only": (), "all_optimizers": False, "seed": 1, "overrides": None, "jobs": None},
    recommend: {"operations": PAPER, "dispatch": "joint", "time_limit": 20},
    sweep: {"operations": PAPER, "dispatch": None, "time_limit": 20},
}
OPTIONS = {
    "exact": "time_limit=60,gap=0",
    "exhaustive": "max_designs=500000000",
    "ils": "shift=0.25,trials=10,reset_rate=0.5,learning_rate=0.7,patience=20",
    "iga": "population=100,elites=10,generations=3,crossover_fraction=0.8,laplace_scale=0.35,"
    "mutation_power=4,mutant_gene_rate=0.3,crossed_gene_rate=0.05",
    "annealing": "start_acceptance=0.2,cooling=0.02,proposals=10,step=0.08,pair_rate=0.6",
    "deap-ga": "population=200,elite_share=0.05,tournament=2,crossover_rate=0.9,"
    "mutation_rate=0.8,mutated_genes=1.5",
    "pymoo-ga": "population=100,crossover_rate=0.9,crossover_eta=3,mutation_rate=1,mutation_eta=3",
    "pymoo-de": "population=50,crossover_rate=0.3,weight=0.5",
    "random": "",
}


def has(thing, members):
    return all(hasattr(thing, member) for member in members.split())


def ignore(done, total):
    assert done <= total


@pytest.fixture(scope="module")
def small():
    return load_scenario(source="small", overrides={"bus_sizes": [15, 37]})


def test_every_name_is_still_declared():
    used = set(globals())
    counts = {framework: 13, problems: 26, algorithms: 2, experiments: 13}
    assert all(len(used & set(package.__all__)) == n for package, n in counts.items())


@pytest.mark.parametrize("function", DEFAULTS, ids=lambda function: function.__name__)
def test_defaults_are_kept(function):
    parameters = inspect.signature(function).parameters
    assert {name: parameters[name].default for name in DEFAULTS[function]} == DEFAULTS[function]


@pytest.mark.parametrize("name", OPTIONS)
def test_every_optimizer_takes_its_options(small, name):
    result = solve(SFC(small), f"{name}[{OPTIONS[name]}]", 400, 1)
    assert result.cost == solve(SFC(small), "exhaustive").cost


def test_own_problems_and_optimizers():
    class Ramp(Problem):
        groups = ((0,), (1,))

        def evaluate(self, X):
            return self.validate(X).sum(axis=1)

        def violation(self, X):
            return np.maximum(2 - self.validate(X)[:, 0], 0)

    @OPTIMIZERS.register(name="sweeper")
    class Sweeper(Optimizer):
        """Samples."""

        batch: int = 4

        def check(self, problem, budget):
            if budget == 2:
                raise InputError("Not two.")

        def search(self, objective, rng):
            assert isinstance(objective, Objective)
            assert has(objective, "lower upper groups constrained evaluations")
            while objective.remaining:
                costs, _ = objective.scores(X=objective.sample(rng=rng, n=self.batch))
                objective.log_generation(costs=costs)
                objective(X=objective.lower)

    ramp = Ramp(lower=[0, 0], upper=[3, 1], names=["a", "b"])
    result = solve(problem=ramp, optimizer=Sweeper(batch=3), budget=99, seed=1, progress=ignore)
    assert isinstance(result, Result)
    assert (result.x.tolist(), result.cost, result.solution) == ([2, 0], 2, {"a": 2, "b": 0})
    assert (result.feasible, result.violation, result.distinct, result.seed) == (True, 0, 8, 1)
    assert has(result, "evaluations proven_optimal lower_bound seconds")
    assert has(result.trace[0], "evaluation cost")
    assert has(result.generations[0], "evaluation best mean")
    assert (ramp.size, ramp.names, ramp.structure()) == (8, ("a", "b"), None)
    assert ramp.encode(solution=ramp.decode(x=[1, 1])).tolist() == [1, 1]
    assert OPTIMIZERS.summaries()["sweeper"] == "Samples."
    assert not check_optimizer(optimizer="sweeper").faults
    with pytest.raises(ValueError, match="Not two"):
        solve(ramp, "sweeper", 2)
    load_plugin(path=RELEASE / "sampler.py")
    line = FunctionProblem(
        f=lambda X: X[:, 0], lower=[0], upper=[9], violation=lambda X: 3 - X[:, 0], names=["x"]
    )
    assert solve(line, "sampler", seed=1).solution == {"x": 3}


def test_a_block_structure_of_ones_own():
    class Choice(BlockStructure):
        periods, option_block, option_rows = 1, np.array([0, 0]), np.array([[0, 1]])

        def linkings(self):
            return np.array([[0]])

        def menu(self, resource, level):
            counts, use = np.ones((1, 2), int), np.array([1, 2])
            return Menu(price=1.0, counts=counts, cost=np.array([5.0, 3.0]), use=use)

        def cheapest(self, resource, level, shares):
            return self.menu(resource, level).cheapest(shares)

        def assignment(self, linkings):
            return None

        def realise(self, selection):
            return selection.options, selection.cost, "chosen"

    class Chosen(FunctionProblem):
        def structure(self):
            return Choice()

    class Knowing(Optimizer):
        proves = True

        def search(self, objective, rng):
            assert objective.structure().periods == 1
            use, options = np.array([[2]]), np.array([1])
            best = Selection(levels=(0,), options=options, resource=0 * use, use=use, cost=5.0)
            objective.certify(objective.submit(selection=best))

    for optimizer in ("exact", Knowing()):
        result = solve(Chosen(lambda X: 6.0 - X[:, 0], [0], [1]), optimizer)
        assert (result.cost, result.proven_optimal, result.solution) == (5, True, "chosen")


def test_pymoo_both_ways(small):
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.optimize import minimize

    class Mine(PymooOptimizer):
        def algorithm(self):
            return DE(pop_size=10)

    found = minimize(to_pymoo(problem=SFC(small)), DE(pop_size=10), ("n_gen", 5), seed=1)
    assert found.F[0] == solve(SFC(small), Mine(), 200, 1).cost


def test_scenarios_and_plans(small):
    assert has(small, "name units parameters periods regions hours demand warnings")
    assert isinstance(small.regions[0], Region)
    assert has(small.regions[0], "name line_haul length width")
    assert isinstance(small.service(name="flexible"), Flexible)
    assert small.speeds(name="conventional")[0, 0] == 20
    again = Scenario(data=small.override(values={"demand_scale": 2}).to_dict())
    assert again.demand.tolist() == (2 * small.demand).tolist()
    town = generate_scenario(regions=3, periods=2, spread=0.1, staggered=True, seed=2)
    assert town.demand.shape == (2, 3)
    row = {"region": "A", "period": "P", "hours": 2, "line_haul": 1, "length": 2, "width": 1}
    assert load_scenario(pd.DataFrame([row | {"trips": 40}])).demand.tolist() == [[10]]
    assert [OPERATIONS[name] for name in PAPER] == [SFC, SFF, MFC, MFF, MFV]

    problem = MFV(scenario=small, dispatch="paper")
    assert (problem.name, problem.scenario, problem.dispatch) == ("MFV", small, "paper")
    plan = problem.decode(problem.encode([37, 15, 2, 2, 2, 1]))
    assert isinstance(plan, Plan)
    assert plan.total_cost == pytest.approx(33_452.64, abs=0.005)
    assert problem.encode(plan).tolist() == [1, 0, 2, 2, 2, 1]
    assert has(plan, "operation dispatch scenario design service_cost capital_cost agency_cost")
    assert has(plan, "rider_cost breakdown trips warnings")
    assert has(plan.fleets[0], "service seats owned capital_cost")
    assert has(plan.zones[0], "region service zones route_spacing zone_area")
    assert has(plan.cells[0], "region period hours trips service seats zones buses headway_hours")
    assert has(plan.cells[0], "load cost_per_hour operating_per_hour riding_per_hour")
    assert has(plan.cells[0], "waiting_per_hour access_per_hour")
    assert plan.frames().keys() == {"fleets", "zones", "cells"} <= plan.to_dict().keys()


def test_own_services_operations_and_rules(small):
    @SERVICES.register("shuttle")
    class Shuttle(Service):
        door_to_door = True
        spacing: Length = 1.0
        least: Area = 1.0
        cruise: Speed = 30.0

        def max_zones(self, region):
            return region.length * region.width / max(self.least, self.spacing**2)

        def capacity_headway(self, cell):
            assert isinstance(cell, Cell)
            assert has(cell, "length width line_haul demand trips speed seats zones route_spacing")
            assert has(cell, "zone_area bus_hour_cost value_of_riding value_of_waiting")
            assert has(cell, "value_of_access walking_speed units_per_mile")
            return cell.seats * self.load_factor / (cell.zone_area * cell.demand)

        def round_trip_time(self, cell, headway):
            return (2 * cell.line_haul + cell.length) / self.cruise

        def riding_time(self, cell, headway):
            return self.round_trip_time(cell, headway) / 2

        def cautions(self, cell, headway):
            return {"A shuttle runs.": headway > 0}

    @SERVICES.register("subsidised")
    class Subsidised(Conventional):
        def hourly_costs(self, cell, headway):
            costs = super().hourly_costs(cell, headway)
            return costs._replace(operating=0.5 * costs.operating)

        def headway_for(self, cell, buses):
            return cell.zones * self.round_trip_time(cell, np.ones(())) / buses

    @OPERATIONS.register("shuttles")
    class Shuttles(Operation):
        fleets = ("shuttle", "subsidised")

    def seats(service, cell):
        return cell.seats

    @DISPATCH_RULES.register("first")
    class First(DispatchRule):
        def check(self, services):
            assert len(services) == 2

        def choose(self, offers):
            assert isinstance(offers[0], Offer)
            assert has(offers[0], "service buses cost")
            return offers[0].lookup(formula=seats) < 0

    assert solve(Shuttles(small, "first"), "exact").solution.warnings[-1].startswith("A shuttle")
    assert solve(Shuttles(small, "joint"), "exact").proven_optimal
    assert not check_service(name="shuttle", scenario=small).faults
    assert not check_operation(name="shuttles", scenario=small).faults
    assert not check_dispatch_rule(name="first", scenario=small).faults


def test_studies(small, tmp_path):
    calls = []

    @OPTIMIZERS.register("logged")
    class Logged(Optimizer):
        def search(self, objective, rng):
            calls.append(objective.remaining)
            while True:
                objective(objective.sample(rng, 5))

    settings = {"runs": 2, "budget": 30, "seed": 2, "dispatch": "paper", "proof_seconds": 5}
    study = Study(
        scenarios=[small], operations=["MFV"], algorithms=["iga", "logged"], plugins=[], **settings
    )
    results = run_study(study=study, out=tmp_path, jobs=1, scheduler=None, progress=ignore)
    assert calls.count(30) >= 2  # one job runs a script's code in the script's own process
    assert isinstance(results, StudyResults)
    assert (results.algorithms, len(results.failures)) == (["iga", "logged"], 0)
    assert load_study(folder=tmp_path).runs.equals(results.runs)
    assert isinstance(Study.from_file(path=RELEASE / "study.toml"), Study)
    columns = {
        "runs": "scenario operation algorithm run seed best_cost evaluations dispatch budget "
        "distinct feasible reference_cost reference_kind gap success evaluations_to_target "
        "seconds design error",
        "traces": "scenario operation algorithm run evaluation cost",
        "summary": "scenario operation algorithm runs best median worst iqr std reference_cost "
        "reference_kind median_gap successes success_rate success_low success_high "
        "expected_evaluations distinct seconds",
        "comparisons": "scenario operation first second a12 p_value p_holm outcome",
        "ranking": "algorithm mean_rank successes runs median_gap seconds friedman_p "
        "critical_difference",
    }
    for frame, names in columns.items():
        assert list(getattr(results, frame))[: len(names.split())] == names.split()
    report = results.report()
    assert report.tables.keys() >= {"ranking", "summary", "effort", "comparisons", "optimizers"}
    assert report.charts.keys() >= {"ecdf", "final-gap", "convergence"}
    for table in ("summary", "effort", "comparisons"):
        assert list(report.tables[table].frame())[:2] == ["scenario", "operation"]


def test_the_other_experiments(small, tmp_path):
    runs = reliability(
        problem=SFC(small), optimizer="ils", runs=2, seed=3, budget=50, jobs=1, progress=ignore
    )
    assert isinstance(runs, Reliability)
    cost, proven = runs.reference
    assert (runs.hits, runs.costs, proven) == (2, [runs.reference.cost] * 2, True)
    assert (runs.results[0].cost, runs.reference.proven) == (cost, True)

    paper = reproduce(
        only=["table7"], all_optimizers=False, seed=2, overrides={}, jobs=1, progress=ignore
    )
    assert isinstance(paper, Reproduction)
    assert paper.counts.keys() == {"match", "explained", "stochastic", "mismatch"}

    options = {"operations": ["SFC"], "dispatch": "paper", "time_limit": 30, "progress": ignore}
    advice = recommend(scenario=small, **options)
    assert isinstance(advice, Recommendation)
    assert advice.best == advice.plans[0] == advice.results[0].solution
    swept = sweep(scenario=small, parameter="demand", values=[1, 2], **options)
    assert isinstance(swept, Sweep)
    assert (swept.parameter, swept.values, swept.winners) == ("demand_scale", (1, 2), ["SFC"] * 2)
    assert swept.costs["SFC"][0] == swept.recommendations[0].best.total_cost == cost

    assert all(
        found.findings() == list(found.report().findings) for found in (paper, advice, swept)
    )
    assert runs.report().tables["runs"].frame().cost.tolist() == runs.costs
    report = swept.report()
    assert isinstance(report, Report)
    assert report.write(folder=tmp_path).name == "report.html"
    assert report.tables["sweep"].to_csv().startswith(b"value,SFC")
    assert "tabular" in report.tables["sweep"].to_latex()
    assert report.charts["sweep"].figure().axes
