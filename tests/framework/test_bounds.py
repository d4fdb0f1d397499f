"""Each bound and pruning rule of the proofs, against brute force on lumpy random structures.

Unlike a bus service's, their costs are not convex, and their uses have gaps.
"""

import math
import threading
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mixbus.framework import Menu
from mixbus.framework.exact.caps import Caps, Duals
from mixbus.framework.exact.proof import Proof
from mixbus.framework.exact.steps import forced, loads
from mixbus.framework.exact.steps.highs import Stop
from mixbus.framework.exact.steps.moves import Subproblem
from mixbus.framework.exact.steps.peaks import Peaks
from mixbus.framework.exact.steps.program import Program
from mixbus.framework.exact.views import Alone

seeds = st.integers(0, 10**6)


class Lumpy:
    """Each block has two rows for each resource; its options are all combinations of them."""

    def __init__(self, seed, resources, periods=2, levels=1, is_forced=False, shares_rows=False):
        self.rng = rng = np.random.default_rng(seed)
        self.periods, self.blocks, self.caps = (
            periods,
            3 if is_forced or resources == 1 else 2,
            Caps(),
        )
        own = (
            np.array([[0, 1]] * resources)
            if shares_rows
            else np.indices([2] * resources).reshape(resources, -1)
        )
        self.option_block = np.repeat(np.arange(self.blocks), own.shape[1])
        self.option_rows = np.tile(own, self.blocks) + 2 * self.option_block
        self._levels = np.indices([levels] * resources).reshape(resources, -1).T
        self._menus = [[self._menu(1 if is_forced else 2) for _ in range(levels)] for _ in own]
        self._assigned = (
            rng.integers(resources, size=(periods, 1, len(self.option_block)))
            if is_forced
            else None
        )

    def _menu(self, most):
        counts = self.rng.integers(1, most + 1, (self.periods, 2 * self.blocks))
        use = np.concatenate([np.sort(self.rng.choice(9, n, False)) for n in counts.ravel()])
        price = self.rng.uniform(2, 6)
        return Menu(
            price, counts, 60 - 3 * use + self.rng.uniform(0, 9, len(use)), use, 2.0 * use, price
        )

    def linkings(self):
        return self._levels

    def menu(self, resource, level):
        return self._menus[resource][level]

    def cheapest(self, resource, level, shares):
        return self.menu(resource, level).cheapest(shares)

    def assignment(self, linkings):
        return None if self._assigned is None else self._assigned.repeat(len(linkings), axis=1)

    def solutions(self, levels, options=None):
        """Arrays of the cost, outlay and peak of every solution."""
        menus, found = [self.menu(*pair) for pair in enumerate(levels)], []
        by_block = [np.flatnonzero(self.option_block == block) for block in range(self.blocks)]
        for chosen in [options] if options is not None else product(*by_block):
            sums = np.zeros((1, 2 + len(menus) * self.periods))
            for option, period in product(chosen, range(self.periods)):
                rows = []
                for resource, menu in enumerate(menus):
                    if self._assigned is None or self._assigned[period, 0, option] == resource:
                        slot = period * menu.counts.shape[1] + self.option_rows[resource, option]
                        first = menu.counts.ravel()[:slot].sum()
                        for move in range(first, first + menu.counts.ravel()[slot]):
                            rows.append(np.zeros(sums.shape[1]))
                            rows[-1][[0, 1, 2 + resource * self.periods + period]] = (
                                menu.cost[move],
                                menu.outlay[move],
                                menu.use[move],
                            )
                sums = (sums[:, np.newaxis] + rows).reshape(-1, sums.shape[1])
            peaks = sums[:, 2:].reshape(len(sums), len(menus), -1).max(axis=2)
            capital = peaks @ [menu.price for menu in menus]
            found.append([sums[:, 0] + capital, sums[:, 1] + capital, peaks.sum(axis=1)])
        return np.hstack(found)

    def capped(self, kinds):
        """Set caps that some solution meets, and give the optimum at the first levels."""
        cost, outlay, peak = self.solutions(self._levels[0])
        some = np.argsort(outlay)[self.rng.integers(len(cost) // 4 + 1)]
        self.caps = Caps(
            outlay[some] if "outlay" in kinds else math.inf,
            max(peak[some], 1) if "peak" in kinds else math.inf,
        )
        return cost[self.caps.violation(outlay, peak) == 0].min()

    def moves(self, options=None):
        options = np.arange(len(self.option_block)) if options is None else options
        return Subproblem(self, tuple(self._levels[0])).moves(options)

    def any_duals(self):
        shares = self.rng.dirichlet(np.ones(self.periods), len(self.option_rows))
        shares[:, 0] *= self.rng.integers(2)  # a period without charges is solved only if it binds
        penalties = self.rng.uniform(0, [0.5, 3]) * np.isfinite(self.caps)
        return Duals(shares / shares.sum(axis=1, keepdims=True), *penalties)


caps = st.sampled_from([(), (), ("peak",), ("outlay",), ("peak", "outlay")])


@settings(max_examples=150)
@given(seeds, st.integers(1, 3), caps, st.sampled_from([2.0, 10.0, 500.0]))
def test_tables_never_bound_above_the_optimum_whatever_the_tolls(
    monkeypatch, seed, resources, kinds, reach
):
    monkeypatch.setattr(loads, "_SMALL", 0)
    structure = Lumpy(seed, resources, shares_rows=resources == 3)
    optimum, moves = structure.capped(kinds), structure.moves()
    relaxed = moves.relax(structure.any_duals())
    peaks = Peaks(moves, relaxed, reach)
    assert -1e-9 <= peaks.solve(math.inf)[0] <= optimum - relaxed.bound + 1e-9
    for size in (0.3, 3):
        tolls = structure.rng.normal(0, size, (moves.option_rows.max() + 1, structure.periods))
        rise, _ = peaks.solve(math.inf, tolls - tolls.mean(axis=1, keepdims=True))
        assert rise <= optimum - relaxed.bound + 1e-9


@settings(max_examples=100)
@given(seeds, st.integers(1, 3), st.booleans())
def test_tables_are_exact_with_one_option_a_block(seed, resources, has_cap):
    structure = Lumpy(seed, resources, periods=3 if resources < 3 else 2)
    options = np.searchsorted(structure.option_block, range(structure.blocks))
    cost, _, peak = structure.solutions([0] * resources, options)
    structure.caps = Caps(
        peak=max(np.quantile(peak, 0.1, method="lower"), 1) if has_cap else math.inf
    )
    moves = structure.moves(options)
    relaxed = moves.relax(structure.any_duals())
    rise, picks = Peaks(moves, relaxed, 500).solve(math.inf)
    assert [relaxed.bound + rise, moves.selection(picks).cost] == pytest.approx(
        [cost[peak <= structure.caps.peak].min()] * 2
    )


@settings(max_examples=100)
@given(seeds, st.integers(1, 2), caps, st.sampled_from([1e-6, 5, 500]))
def test_forced_moves_give_the_optimum_under_any_ceiling_above_it(
    monkeypatch, seed, resources, kinds, room
):
    monkeypatch.setattr(forced, "_BUSIEST", 2)
    structure = Lumpy(seed, resources, periods=5, is_forced=True)
    optimum, moves = structure.capped(kinds), structure.moves()
    dense = forced.Forced(moves)
    choices = dense.best_under(optimum + room, structure.any_duals(), 10**6)
    assert moves.selection(dense.picks(choices)).cost == pytest.approx(optimum)


@settings(max_examples=60)
@given(seeds, st.integers(1, 3), caps, st.booleans())
def test_the_integer_program_finds_the_optimum(seed, resources, kinds, shares_rows):
    structure = Lumpy(seed, resources, shares_rows=shares_rows or resources == 3)
    optimum, moves = structure.capped(kinds), structure.moves()
    relaxed = moves.relax(structure.any_duals())
    pruned = moves.keep(relaxed.reduced_cost <= optimum - relaxed.bound + 1e-6)
    bound, found = Program(pruned).solve(optimum + 50, Stop(math.inf, threading.Event()))
    assert [bound, found.cost] == pytest.approx([optimum] * 2)
    assert np.isclose(structure.solutions([0] * resources, found.options)[0], found.cost).any()


@settings(max_examples=25)
@given(seeds, st.booleans(), st.booleans())
def test_the_whole_proof_and_each_resource_alone(method, seed, is_forced, shares_rows):
    structure = Lumpy(seed, 2, levels=2, is_forced=is_forced, shares_rows=shares_rows)
    optimum = min(structure.solutions(levels)[0].min() for levels in structure.linkings())
    best, bound = Proof(structure, 60).run()
    assert [best.cost, bound] == pytest.approx([optimum] * 2)
    if not is_forced:
        view = Alone(structure, 1)
        alone = view.widened(Proof(view, 60).run()[0])
        assert (alone.resource == 1).all() and alone.cost >= optimum - 1e-9
        assert np.isclose(structure.solutions(alone.levels, alone.options)[0], alone.cost).any()
