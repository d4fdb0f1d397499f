import pytest
from dictated import compare, ramp

from mixbus.experiments.comparison.study.provenance import Tuned
from mixbus.experiments.comparison.tuning.scoring import gains, ranked_runs


def tuning(optimizer, specification):
    return Tuned(specification=specification, optimizer=optimizer, trials=1, runs=1, problems=())


def test_ranks_run_from_0_to_1_on_each_problem_and_ties_share_theirs():
    runs = ranked_runs(compare(2, [ramp(), ramp(10**6)], a=[1, 7], b=[3]))
    assert runs["rank"].tolist() == [0.125, 0.875, 0.5, 0.5] * 2


def test_tuned_options_can_turn_out_worse():
    [gain] = gains(compare(6, plain=[1], tuned=[5]), [tuning("plain", "tuned")]).itertuples()
    assert (gain.outcome, gain.a12) == ("worse", 0)
    assert (gain.before, gain.after) == pytest.approx((0.01, 0.05))


def test_a_gain_is_clear_only_if_it_still_is_after_holms_correction():
    fresh = compare(4, a=[5], a2=[1], b=[5], b2=[1])
    assert gains(fresh, [tuning("a", "a2")]).outcome.tolist() == ["better"]
    both = gains(fresh, [tuning("a", "a2"), tuning("b", "b2")])
    assert both.outcome.tolist() == ["no clear difference"] * 2
