"""Evaluation.

Random base MFV designs on one core; medians of five. The scalar model reads the equations one cell
at a time with a bounded minimiser, as the paper did. Cell tables serve any town. A small one also
gets day tables: for each pair of sizes that a search stays near, and for all after about 250,000
designs.
"""

import sys
from pathlib import Path

import numpy as np
from timing import Rows, median_seconds

from mixbus.problems import MFV, SFV, load_scenario

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from scalar_model import ScalarModel


def measure() -> Rows:
    base = load_scenario("base")
    problem, plain = MFV(base), ScalarModel(base, MFV.fleets)
    X = np.random.default_rng(1).integers(problem.lower, problem.upper + 1, (1_000_000, 10))
    problem.evaluate(X)
    rates = {
        "Scalar model": 100 / median_seconds(lambda: list(map(plain.total_cost, X[:100].tolist()))),
        "Batch, cell tables": 100_000 / median_seconds(lambda: MFV(base).evaluate(X[:100_000])),
        "Batch, day tables": len(X) / median_seconds(lambda: problem.evaluate(X)),
    }
    shared, Y = SFV(base), X[:, 1:]
    shared.evaluate(Y)
    rates["Batch, day tables, SFV"] = len(Y) / median_seconds(lambda: shared.evaluate(Y))
    fresh = MFV(base)
    rates["One design a call, at the same sizes"] = 1 / median_seconds(
        lambda: fresh.evaluate(X[:1]), 999
    )
    yield "Method", "Designs a second", "Times the scalar model"
    for method, rate in rates.items():
        yield method, f"{rate:,.0f}", f"{rate / rates['Scalar model']:,.0f}"
