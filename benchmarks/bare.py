"""pymoo and DEAP with mixbus's settings, but without its wrappers, budget or records.

pymoo's GA has the mating on arrays that `pymoo-ga` has.
"""

import random

import numpy as np
from deap import algorithms, base, tools
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

from mixbus.framework import OPTIMIZERS, Problem


def pymoo_ga(problem: Problem, budget: int, seed: int) -> None:
    class Direct(PymooProblem):
        def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
            out["F"] = problem.evaluate(x)

    direct = Direct(n_var=len(problem.lower), xl=problem.lower, xu=problem.upper, vtype=int)
    minimize(direct, OPTIMIZERS["pymoo-ga"]().algorithm(), ("n_eval", budget), seed=seed)


class Fitness(base.Fitness):
    weights = (-1.0,)


class Individual(list):
    def __init__(self, genes: list[int]) -> None:
        super().__init__(genes)
        self.fitness = Fitness()

    def clone(self) -> "Individual":
        twin = Individual(self)
        twin.fitness.wvalues = self.fitness.wvalues
        return twin


def deap_ga(problem: Problem, budget: int, seed: int) -> None:
    settings, toolbox = OPTIMIZERS["deap-ga"](), base.Toolbox()
    low, up = problem.lower.tolist(), problem.upper.tolist()
    toolbox.register("clone", Individual.clone)
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    rate = settings.mutated_genes / len(low)
    toolbox.register("mutate", tools.mutUniformInt, low=low, up=up, indpb=rate)
    random.seed(seed)
    elites = round(settings.elite_share * settings.population)
    population = [
        Individual(list(map(random.randint, low, up))) for _ in range(settings.population)
    ]
    while budget > 0:
        fresh = [individual for individual in population if not individual.fitness.valid]
        for individual, cost in zip(fresh, problem.evaluate(np.array(fresh)).tolist(), strict=True):
            individual.fitness.values = (cost,)
        budget -= len(fresh)
        parents = tools.selTournament(population, len(population) - elites, settings.tournament)
        children = algorithms.varAnd(
            parents, toolbox, settings.crossover_rate, settings.mutation_rate
        )
        population = tools.selBest(population, elites) + children
