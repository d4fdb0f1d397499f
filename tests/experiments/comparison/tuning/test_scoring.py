import pytest
from dictated import FAILS, compare, ramp

from mixbus.experiments.comparison.study.provenance import Tuned
from mixbus.experiments.comparison.tuning.scoring import gains, ranked_runs


def tuning(optimizer, specification):
    return Tuned(specification=specification, optimizer=optimizer, trials=1, runs=1, problems=())


def test_ranks_run_from_0_to_1_on_each_problem_and_ties_share_theirs():
    runs = ranked_runs(compare(2, [ramp(), ramp(10**6)], a=[1, 7], b=[3]))
    assert runs["rank"].tolist() == [0.125, 0.875, 0.5, 0.5] * 2


def test_a_challenger_that_turns_out_worse_is_not_kept():
    [gain] = gains(compare(6, plain=[1], tuned=[5]), [tuning("plain", "tuned")]).itertuples()
    assert (gain.outcome, gain.specification, gain.a12) == ("unchanged", "plain", 0)
    assert (gain.before, gain.after, gain.challenger_median) == pytest.approx((0.01, 0.01, 0.05))


def test_a_challenger_is_kept_only_if_its_lead_is_significant():
    for runs, kept in (3, "a"), (4, "a2"):
        assert gains(compare(runs, a=[5], a2=[1]), [tuning("a", "a2")]).specification[0] == kept


def test_the_choice_does_not_depend_on_the_other_optimizers():
    fresh = compare(4, a=[5], a2=[1], b=[5], b2=[1])
    both = gains(fresh, [tuning("a", "a2"), tuning("b", "b2")])
    assert both.outcome.tolist() == ["better"] * 2 and (both.p_holm > 0.05).all()


@pytest.mark.parametrize(
    ("plain", "tuned"), [([0, *[9] * 19], [1]), ([9], [FAILS, *[1] * 19])], ids=["sure", "sound"]
)
def test_a_better_rank_does_not_make_up_for_fewer_successes_or_more_failures(plain, tuned):
    [gain] = gains(compare(20, plain=plain, tuned=tuned), [tuning("plain", "tuned")]).itertuples()
    assert gain.p_value < 0.001 and gain.a12 > 0.9 and gain.specification == "plain"
