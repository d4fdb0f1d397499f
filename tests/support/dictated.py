"""Studies whose right conclusions are known, because each run's result is dictated."""

from mixbus.experiments import Study, run_study
from mixbus.framework import OPTIMIZERS, FunctionProblem, Optimizer

FAILS, INFEASIBLE, WORSE_INFEASIBLE = None, -1, -5


def ramp(shift=100, size=10**7, **options):
    """A design costs its value plus `shift`. Negative values are cheaper, but infeasible."""
    options = {"optimum": shift} | options
    return FunctionProblem(
        lambda X: X[:, 0] + shift, [-9], [size], violation=lambda X: -X[:, 0], **options
    )


def dictate(name, values):
    """Register an optimizer whose runs end at these values in turn."""
    seen = {}

    @OPTIMIZERS.register(name)
    class Dictated(Optimizer):
        def search(self, objective, rng):
            value = values[seen.setdefault(int(rng.integers(2**62)), len(seen)) % len(values)]
            objective([[WORSE_INFEASIBLE - 1], [value + 0]])

    return name


def compare(runs, problems=None, **optimizers):
    names = [dictate(name, values) for name, values in optimizers.items()]
    problems = {f"p{i}": problem for i, problem in enumerate(problems or [ramp()])}
    return run_study(Study(problems=problems, algorithms=names, runs=runs, budget=10), jobs=1)


def text(results):
    return " ".join(results.findings())
