"""The opening of the findings claims what the tests support, and no more."""

import re

import numpy as np
import pytest
from dictated import compare, dictate, ramp, text

from mixbus.experiments import Study, run_study
from mixbus.experiments.comparison.study.families import family_of


def headline(*arguments, **values):
    return compare(*arguments, **values).findings()[0]


def studied(problems, runs=1, labels=None, control=None, **values):
    names = [dictate(name, costs) for name, costs in values.items()]
    keys = {"runs": runs, "budget": 2, "labels": labels or {}, "control": control}
    return run_study(Study(problems=problems, algorithms=names, **keys), jobs=1)


def test_a_lead_that_could_be_chance_names_no_winner():
    said = headline(5, lucky=[0, 4, 2], other=[1, 3, 5])
    assert said.startswith("No optimizer is clearly the best") and "ranks first" not in said
    assert "lucky is ahead, but the tests do not confirm its lead over other." in said


def test_a_winner_must_be_clear_of_every_rival():
    said = headline(8, lucky=[0, 4], near=[1, 5], far=[50])
    assert said.startswith("No optimizer is clearly") and "its lead over near." in said


def test_a_lead_that_only_the_correction_removes_is_called_so():
    said = headline(4, good=[0], fair=[1], poor=[2])
    assert said.startswith("good is significantly ahead of each other optimizer")
    assert "its lead over fair and poor is not clear" in said
    assert headline(5, good=[0], fair=[1], poor=[2]).startswith("good ranks first")


def test_with_few_problems_the_best_of_their_tests_is_corrected_for_their_number():
    assert headline(4, [ramp()], good=[0], poor=[1]).startswith("good ranks first")  # p = 0.029
    assert headline(4, [ramp()] * 2, good=[0], poor=[1]).startswith("No optimizer is clearly")


def test_a_clear_loss_on_one_of_few_problems_leaves_no_winner():
    mostly = [0] * 12 + [2] * 6
    said = headline(6, [ramp()] * 3, mostly=mostly, other=[1])
    assert said.startswith("No optimizer is clearly the best") and "mostly is ahead" in said


def test_so_does_a_loss_that_would_not_survive_the_correction():
    mostly = [0] * 12 + [2] * 5 + [1]  # on the last problem, p = 0.015
    said = headline(6, [ramp()] * 5, mostly=mostly + [0] * 12, other=[1])
    assert said.startswith("No optimizer is clearly the best")


def test_from_six_problems_on_the_sign_test_decides():
    assert headline(1, [ramp()] * 6, good=[0], poor=[1]).startswith("good ranks first")
    said = headline(6, [ramp()] * 6, mostly=[0] * 30 + [1] * 6, other=[1])
    assert said.startswith("No optimizer is clearly the best")


@pytest.mark.parametrize(("control", "is_clear"), [("a", True), ("b", False), (None, False)])
def test_only_a_leader_that_is_the_control_has_fewer_pairs_to_correct_for(control, is_clear):
    problems = {f"p{n}": ramp() for n in range(7)}
    results = studied(problems, control=control, a=[0], b=[1], c=[2], d=[3])
    assert results.findings()[0].startswith("a ranks first") == is_clear


def test_weaker_variants_of_a_rival_do_not_make_it_the_leader():
    variants = {f"variant{n}": [n] for n in range(3, 7)}
    results = compare(1, [ramp()] * 10, first=[1] * 7 + [50] * 3, second=[2], **variants)
    assert "first is ahead" in results.findings()[0]
    assert "first is ahead of the next, second, on 7 of the 10" in results.findings()[1]
    assert results.ranking.algorithm.tolist()[:2] == ["first", "second"]
    assert results.ranking.mean_rank.idxmin() == 1
    pair = results.report().tables["head-to-head"].frame().iloc[0]
    assert pair[["first", "second", "ahead", "tied", "behind"]].tolist() == [
        "first",
        "second",
        7,
        0,
        3,
    ]


def test_optimizers_that_are_level_share_the_lead():
    said = headline(1, [ramp()] * 2, a=[0, 1], b=[1, 0], c=[5])
    assert said.startswith("No optimizer is ahead of all") and "is not ahead of b." in said


@pytest.mark.parametrize("labels", [None, {"bowl/d3": "Bowl in three"}])
def test_one_function_in_six_sizes_is_one_problem_to_the_tests(labels):
    problems = {f"bowl/d{n}": ramp() for n in range(2, 8)}
    results = studied(problems, labels=labels, good=[0], poor=[1])
    assert results.findings()[0].startswith("No optimizer is clearly the best")
    assert "too few problems for a test across them: 1," in text(results)
    assert results.ranking.friedman_p.isna().all()


@pytest.mark.parametrize(
    ("problem", "family"),
    [
        ({"problem": "bbob/f8/d10/i2", "instance_of": "bbob/f8/d10"}, "bbob/f8"),
        ({"problem": "mine", "instance_of": "pbo/f1/d25"}, "pbo/f1"),
        ({"problem": "pymoo/dtlz2[n_obj=5,n_var=14]"}, "pymoo/dtlz2"),
        ({"problem": "towns/d2.csv MFV"}, "towns/d2.csv MFV"),
    ],
)
def test_a_family_is_a_name_without_its_size_instance_or_options(problem, family):
    assert family_of(problem) == family


@pytest.mark.parametrize("constant", [0, 100, 2700, -50])
def test_the_size_of_a_lead_is_that_of_the_error_above_a_declared_optimum(constant):
    results = compare(1, [ramp(constant)] * 2, good=[1], poor=[4])
    assert "its mean error above the optimum is 75% better" in results.findings()[1]


def test_without_a_known_optimum_the_lead_is_a_share_of_the_cost():
    unknown = [ramp(optimum=None)] * 2
    assert "its mean cost is 20% better" in text(compare(1, unknown, good=[20], poor=[50]))
    mixed = text(compare(1, [*unknown, ramp()], good=[20], poor=[50]))
    assert re.search("with a known optimum, its mean error above the optimum is 60% better", mixed)


def test_the_marks_of_the_table_use_the_corrected_p_value():
    results = studied({"p": ramp()}, 4, control="fair", good=[0], fair=[1], poor=[2])
    assert np.all((results.comparisons.p_value < 0.05) & (results.comparisons.p_holm > 0.05))
    assert results.report().tables["results"].texts()[1][1:] == [
        "0 / 1 / 0",
        "control",
        "0 / 1 / 0",
    ]
