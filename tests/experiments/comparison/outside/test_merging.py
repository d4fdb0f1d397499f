"""Results from several places: what is joined, what is kept apart, and what is said."""

import shutil

import ioh
import pytest
from outside import HEADER, merged, said, table
from studies import assert_same_runs, outcomes, stored, study

from mixbus.experiments import Study, load_study, run_study, tune
from mixbus.framework import FunctionProblem, InputError
from mixbus.problems import load_scenario

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ran(folder, mine):
    run_study(mine, folder, jobs=1)
    return folder


def test_one_study_ranks_new_runs_beside_a_folder_a_table_and_logs(root, tmp_path, cli):
    shutil.copytree(root / "tests/promises/release-3/suite", "last-year")
    old, name = load_study("last-year").runs, "bbob/f1/d2/i2"
    problem = ioh.get_problem(1, instance=2, dimension=2)
    logger = ioh.logger.Analyzer(root="ioh-logs", algorithm_name="oracle")
    problem.attach_logger(logger)
    problem([problem.bounds.ub, problem.optimum.x])
    problem.reset()
    logger.close()
    table(tmp_path, f"{name},matlab,1,1e9", header=HEADER[:-9] + "error")
    (tmp_path / "s.toml").write_text(
        f'problems = ["{name}"]\nalgorithms = ["random"]\nruns = 2\nbudget = 500\n'
        'results_from = ["last-year", "rival.csv", "ioh-logs"]\ncontrol = "matlab"'
    )
    findings = " ".join(cli("study", "s.toml", "--out", "out", "--json").json["findings"])
    for path in ("last-year", "ioh-logs"):
        shutil.rmtree(path)
    results = load_study("out")
    ranked = results.ranking.algorithm.tolist()
    assert ranked[:2] + ranked[-1:] == ["oracle", "random", "matlab"]
    assert set(ranked[2:-1]) == {"shade", "random (last-year)"}
    theirs = results.runs.query("source == 'last-year'")
    assert theirs.best_cost.tolist() == old.query("problem == @name").best_cost.tolist()
    mark = (
        "shade and random (last-year) from last-year; matlab from rival.csv; oracle from ioh-logs"
    )
    report = results.report()
    captions = [t.note for t in report.tables.values()] + [
        c.caption for c in report.charts.values()
    ]
    assert all(mark in text for text in [findings, results.overview().note, *captions])
    for words in ("are left out, since", "budgets are unequal", "numbers of runs", "Times cannot"):
        assert words in findings
    assert "random had 500" in report.tables["results"].note


@pytest.mark.parametrize("folder", ["1/results", "2/results", "2/fronts", "3/results", "3/fronts"])
def test_a_folder_of_any_release_is_read_whole_without_its_plug_ins(root, folder):
    path = root / f"tests/promises/release-{folder}"
    results, released = merged(path, out="out"), load_study(path)
    assert results.runs.drop(columns="source").equals(released.runs.drop(columns="source"))
    assert results.comparisons.p_value.sum() == pytest.approx(released.comparisons.p_value.sum())
    assert not any(text.startswith("Warning: The ") for text in results.findings())
    assert load_study("out").runs.equals(results.runs)


def test_two_machines_shares_merge_to_the_whole_and_take_new_labels():
    whole = run_study(study(operations=["SFC", "MFV"]), jobs=1)
    shares = ran("a", study()), ran("b", study(operations=["MFV"]))
    results = merged(*shares, out="out", labels={"iga": "Mine"}, control="Mine")
    assert outcomes(results).drop(columns="source").equals(outcomes(whole).drop(columns="source"))
    assert results.comparisons.second.unique().tolist() == ["iga"]
    assert "Mine and random from a" in said(results)
    assert "unequal" not in said(results) and "missing" not in said(results)
    assert_same_runs(merged("out"), results)


def test_other_seeds_are_more_runs_and_the_same_ones_count_once():
    first, other = ran("a", study()), ran("b", study(seed=2))
    assert merged(first, other).runs.run.tolist() == [1, 2, 3, 4, 5, 6] * 2
    results = merged(first, ran("c", study(runs=4)))
    assert results.runs.run.tolist() == [1, 2, 3, 4] * 2
    assert "c has runs that a has too" in said(results)
    with pytest.raises(InputError, match="2 times"):
        merged("a", "./b/../a")


@pytest.mark.parametrize(
    ("keys", "words"), [({"budget": 300}, "budgets"), ({"time_limit": 9}, "limits")]
)
def test_runs_under_other_limits_are_never_pooled(keys, words):
    results = merged(
        ran("a", study(algorithms=["iga"])), ran("b", study(algorithms=["iga"], **keys))
    )
    assert results.algorithms == ["iga (a)", "iga (b)"] and results.time_limit is None
    assert f"{words} are unequal" in said(results)


def test_a_merged_folder_keeps_its_runs_identities_and_limits():
    merged(ran("a", study()), ran("b", study(seed=2)), out="ab")
    assert len(merged("ab", "b").runs) == 12
    for name, limit in ("c", 8), ("d", 9):
        merged(ran(name, study(algorithms=["iga"], time_limit=limit)), out=f"{name}-again")
    results = merged("c-again", "d-again")
    assert len(results.algorithms) == 2 and "time limits are unequal: c 8 s and d 9 s" in said(
        results
    )


def test_runs_to_a_target_are_kept_apart_in_either_order():
    sources = ran("a", study()), ran("b", study(target=50_000))
    forth, back = (merged(*each) for each in (sources, sources[::-1]))
    assert len(forth.algorithms) == 4 and "differ in target" in said(forth)
    assert {*forth.runs.reference_kind, *back.runs.reference_kind} == {"proven optimum"}


def test_evaluations_past_a_stated_budget_count(tmp_path):
    header = f"{HEADER},budget,evaluations"
    results = merged(table(tmp_path, "p,A,1,1,100,9000", "p,B,1,2,100,100", header=header))
    assert "A had 9,000 and B had 100 evaluations." in said(results)


def test_an_outside_optimizer_never_passes_for_the_studys_own(tmp_path):
    table(tmp_path, "small SFC,iga,1,40000")
    results = run_study(study(results_from=["rival.csv", ran("old", study())]), jobs=1)
    assert results.algorithms == ["iga", "random", "iga (rival.csv)", "iga (old)", "random (old)"]
    assert "3 runs of iga (old) duplicate runs of iga, in seed" in said(results)


def test_ranks_and_totals_are_over_the_problems_that_all_have(tmp_path):
    results = merged(table(tmp_path, "p,A,1,2", "p,B,1,1", "q,A,1,1", "r,A,1,1"))
    assert results.ranking[["algorithm", "successes", "runs"]].to_numpy().tolist() == [
        ["B", 1, 1],
        ["A", 0, 1],
    ]
    assert len(results.runs) == 4 and "Runs of B are missing on q and r" in said(results)
    apart = merged(table(tmp_path, "p,A,1,2", "q,B,1,1"), out="out")
    assert "No problem has runs of every optimizer" in said(apart)


def test_a_run_without_a_trace_does_not_lose_a_race_to_the_target(tmp_path):
    table(tmp_path, *(f"small SFC,A,{run},39000" for run in range(3)))
    results = run_study(study(results_from="rival.csv", target=50_000), jobs=1)
    assert results.runs.success.all() and results.ranking.mean_rank.nunique() == 1


def line(slope=1, size=9, **keys):
    problem = FunctionProblem(lambda X: slope * X[:, 0] + 1, [1], [size], **keys)
    return {"problems": {"p": problem}, "algorithms": ["random"], "runs": 2, "budget": 3}


@pytest.mark.parametrize(
    ("first", "second", "what"),
    [
        (study(), study(dispatch="cheapest"), "dispatch rule"),
        (
            study([load_scenario("small")]),
            study([load_scenario("small", {"value_of_waiting": 13})]),
            "inputs",
        ),
        (Study(**line(optimum=2)), Study(**line(2, optimum=3)), "optimum"),
        (Study(**line()), Study(**line(2)), "proven optimum"),
    ],
)
def test_two_problems_that_share_a_name_but_differ_are_refused(first, second, what):
    with pytest.raises(InputError, match=f"b and a both have a problem .* in their {what}"):
        merged(ran("a", first), ran("b", second))


def test_a_listed_problem_is_checked_against_the_stored_designs_and_otherwise_flagged():
    ran("a", Study(**line(), proof_seconds=0))
    assert "may differ" not in said(merged("a", **line()))
    with pytest.raises(InputError, match="cost of one design"):
        merged("a", **line(2))
    other = ran("b", Study(**line(2), proof_seconds=0, seed=2))
    assert "code or data of p may differ between b and a" in said(merged("a", other))


def test_an_unfinished_folder_says_what_it_lacks(tmp_path):
    key = load_study(ran("a", study())).manifest["runs"][0]["key"]
    (tmp_path / "a" / "store" / f"{key}.json").unlink()
    results = merged("a")
    assert len(results.runs) == 5 and "a is unfinished or damaged: it lacks 1 run" in said(results)


def test_a_changed_table_replaces_its_runs_and_recomputes_nothing(tmp_path):
    for cost in 40_000, 41_000:
        table(tmp_path, f"small SFC,A,1,{cost}")
        before = stored(tmp_path / "out")
        run_study(study(results_from="rival.csv"), "out", jobs=1)
        assert load_study("out").runs.best_cost.iloc[-1] == cost
    assert len(stored(tmp_path / "out")) == len(before) + 1


def test_mistakes_are_refused(tmp_path):
    table(tmp_path, "smal SFC,A,1,40000")
    (tmp_path / "empty").mkdir()
    for message, attempt in {
        "only on smal SFC.*Did you mean 'small SFC'": lambda: study(results_from="rival.csv"),
        "absent": lambda: merged("absent"),
        "no folder of results": lambda: merged("empty"),
        "own results would replace": lambda: merged(ran("a", study()), out="a"),
        "List each of them: './a'": lambda: merged("."),
        "target holds only for problems that": lambda: merged("a", target=1),
        "cannot be tuned": lambda: tune(study(results_from="a")),
        "nothing to run on": lambda: merged("a", algorithms=["iga"]),
    }.items():
        with pytest.raises(InputError, match=message):
            attempt()
