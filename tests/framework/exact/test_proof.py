import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_structure import RandomStructure, cap_kinds
from towns import seeds

from mixbus.framework.exact import proof
from mixbus.framework.exact.caps import Caps
from mixbus.framework.exact.proof import Goal, Proof


@settings(max_examples=25)
@given(seeds, st.booleans(), st.booleans())
def test_a_proof_finds_the_optimum(method, seed, is_assigned, shares_rows):
    structure = RandomStructure(seed, 2, levels=2, is_assigned=is_assigned, shares_rows=shares_rows)
    optimum = min(structure.solutions(levels)[0].min() for levels in structure.linkings())
    best, bound = Proof(structure, 60).run()
    assert [best.cost, bound] == pytest.approx([optimum] * 2)


@settings(max_examples=25)
@given(seeds, st.booleans(), st.integers(3, 12), st.integers(3, 12))
def test_stocks_are_kept_or_proven_too_small(method, seed, is_assigned, first, second):
    structure = RandomStructure(seed, 2, levels=2, is_assigned=is_assigned)
    structure.caps = Caps(peak=first + second, stocks=(first, second))
    optimum = min(map(structure.optimum, structure.linkings()))
    best, bound = Proof(structure, 60).run()
    assert bound == pytest.approx(optimum)
    assert best.meets(structure.caps) == (best.cost == pytest.approx(optimum)) == (bound < math.inf)


@settings(max_examples=60)
@given(seeds, st.booleans(), cap_kinds, st.sampled_from([1, 1, 0.8, 0]))
def test_caps_are_met_or_proven_impossible(method, seed, is_assigned, kinds, share):
    structure = RandomStructure(seed, 2, levels=2, is_assigned=is_assigned)
    structure.capped(kinds)
    budgets = {name: getattr(structure.caps, name) for name in ("budget", "net_budget")}
    structure.caps = structure.caps._replace(
        **{name: share * limit for name, limit in budgets.items() if limit < math.inf}
    )
    optimum = min(map(structure.optimum, structure.linkings()))
    best, bound = Proof(structure, 60).run()
    assert bound == pytest.approx(optimum)
    assert best.meets(structure.caps) == (best.cost == pytest.approx(optimum)) == (bound < math.inf)


def test_meeting_one_stock_does_not_break_another():
    """Either stock alone could be met, by drawing on the other."""
    tried = 0
    for seed in range(0, 80, 2):
        structure = RandomStructure(seed, 2)
        *_, first, second = structure.solutions([0, 0])
        limit = max(first.min(), 1)
        if first.any() and (least := second[first <= limit].min()) > second.min() + 1:
            tried += 1
            for second_limit in (least - 1, least):
                structure.caps = Caps(stocks=(limit, second_limit))
                assert Proof(structure, 60).run()[1] == pytest.approx(structure.optimum([0, 0]))
    assert tried > 2


@pytest.mark.parametrize(
    ("goal", "delay"), [(Goal(gap=0.5), "gap_after"), (Goal(ceiling=1), "ceiling_after")]
)
def test_a_goal_applies_only_after_its_seconds(goal, delay):
    structure = RandomStructure(4, 2, levels=2)
    best, bound = Proof(structure, 60, goal).run()
    assert bound < best.cost - 0.01
    best, bound = Proof(structure, 60, goal._replace(**{delay: 1e6})).run()
    assert bound == pytest.approx(best.cost)


def test_caps_are_not_called_impossible_when_time_ran_out(monkeypatch):
    monkeypatch.setattr(proof, "_FEASIBILITY_SECONDS", 0)
    bounds = []
    for seed in range(20):
        structure = RandomStructure(seed, 2, levels=2)
        least = min(structure.solutions(row)[1].min() for row in structure.linkings())
        structure.caps = structure.caps._replace(budget=least + 0.001)
        bounds.append(Proof(structure, 0).run()[1])
    assert min(bounds) == -math.inf and max(bounds) < math.inf


@pytest.mark.parametrize("margin", [0, 3, 30])
@pytest.mark.parametrize("kinds", [(), ("peak", "outlay")])
def test_every_combinations_bound_is_true_whatever_the_margin(method, margin, kinds):
    for seed in range(12):
        structure = RandomStructure(seed, 2, levels=3, is_assigned=seed % 3 == 0)
        structure.capped(kinds)
        optima = np.array([structure.optimum(levels) for levels in structure.linkings()])
        proof = Proof(structure, 60, start=structure.costing(optima.min() + 5))
        best, bound = proof.run(np.minimum(optima, 1e4) - 20, margin)
        assert [best.cost, bound] == pytest.approx([optima.min()] * 2)
        assert (proof.bounds <= optima + 1e-6).all()
