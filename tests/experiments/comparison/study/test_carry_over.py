"""After an upgrade, stored runs are kept if a sample repeats, and a changed optimizer's never."""

import pytest
from studies import PLUGIN, assert_same_runs, study

from mixbus.algorithms.random_search import RandomSearch
from mixbus.experiments import Study, load_study, run_study, tune
from mixbus.experiments.comparison.runner import runner
from mixbus.framework.plugins import fingerprint

ORIGINAL_SEARCH = RandomSearch.search

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.fixture
def upgrade(monkeypatch):
    """Call it to change mixbus's source. It gives the list of the runs computed from then on."""

    def change(release="later"):
        monkeypatch.setattr(fingerprint, "source_digests", lambda: lambda module: release)
        computed.clear()
        return computed

    def counted(task):
        computed.extend([task.optimizer] if task.optimizer else [])
        return execute(task)

    computed, execute = [], runner.execute
    monkeypatch.setattr(runner, "execute", counted)
    return change


def change_random_search(monkeypatch, where):
    search = RandomSearch.search

    def changed(self, objective, rng):
        rng.random(where(objective))
        search(self, objective, rng)

    monkeypatch.setattr(RandomSearch, "search", changed)


def test_a_sample_is_repeated_and_the_rest_are_kept_and_marked(tmp_path, upgrade, caplog):
    before = run_study(study(runs=20), tmp_path, jobs=1)
    computed = upgrade()
    after = run_study(study(runs=21), tmp_path, jobs=1)
    assert sorted(computed) == ["iga"] * (3 + 1) + ["random"] * (3 + 1)
    assert after.runs.query("run <= 20").seconds.tolist() == before.runs.seconds.tolist()
    assert "Keeping 40 runs that another mixbus made. 6 of them were repeated" in caplog.text
    assert "40 runs of iga and random came from other code" in " ".join(after.findings())
    assert load_study(tmp_path).findings() == after.findings()
    assert not (tmp_path / "earlier").exists()
    run_study(study(runs=21), tmp_path, jobs=1)
    assert len(computed) == 8


@pytest.mark.parametrize("was_kept", [False, True])
def test_recompute_keeps_none_of_them(tmp_path, upgrade, was_kept):
    run_study(study(), tmp_path, jobs=1)
    computed = upgrade()
    if was_kept:
        run_study(study(), tmp_path, jobs=1)
        computed.clear()
    for _ in range(2):
        results = run_study(study(), tmp_path, jobs=1, recompute=True)
        assert len(computed) == 6 and "other code" not in " ".join(results.findings())


def test_a_change_that_shows_on_one_problem_recomputes_the_optimizer_on_all(
    tmp_path, upgrade, monkeypatch, caplog
):
    both = study(operations=["SFC", "MFV"], runs=5)
    before = run_study(both, tmp_path, jobs=1).runs
    computed = upgrade()
    change_random_search(monkeypatch, where=lambda objective: int(len(objective.lower) > 3))
    after = run_study(both, tmp_path, jobs=1)
    assert (computed.count("iga"), computed.count("random")) == (2, 10)
    assert (after.runs.seconds == before.seconds).tolist() == (before.algorithm == "iga").tolist()
    assert "Runs of random now come out otherwise" in caplog.text
    assert_same_runs(after, run_study(both, jobs=1))
    assert load_study(tmp_path / "earlier" / "1").runs.equals(before)


def test_a_change_that_was_seen_is_remembered_after_an_interruption(tmp_path, upgrade, monkeypatch):
    def interrupt(done, total):
        raise KeyboardInterrupt

    both = study(operations=["SFC", "MFV"], algorithms=["random"], runs=5)
    run_study(both, tmp_path, jobs=1)
    computed = upgrade()
    change_random_search(monkeypatch, where=lambda objective: 1)
    with pytest.raises(KeyboardInterrupt):
        run_study(both, tmp_path, jobs=1, progress=interrupt)
    monkeypatch.setattr(RandomSearch, "search", ORIGINAL_SEARCH)  # a second sample would match
    run_study(both, tmp_path, jobs=1)
    assert len(computed) == 10


@pytest.mark.slow
def test_a_users_edit_is_never_left_to_a_sample(tmp_path, upgrade):
    def with_plugin(text):
        (tmp_path / "mine.py").write_text(text)
        return study(algorithms=["mine"], plugins=[str(tmp_path / "mine.py")], runs=5)

    def times(text):
        return run_study(with_plugin(text), tmp_path / "out", jobs=1).runs.seconds

    first = times(PLUGIN)
    upgrade()
    assert (times(PLUGIN + "# a comment") == first).all()
    upgrade("still later")
    assert (times(PLUGIN.replace("self.pause", "self.pause + 0")) != first).all()


@pytest.mark.parametrize("keys", [{"budget": 151}, {"target": 1}, {"time_limit": 99}, {"seed": 2}])
def test_runs_under_other_rules_are_not_kept(tmp_path, upgrade, keys):
    run_study(study(), tmp_path, jobs=1)
    computed = upgrade()
    results = run_study(study(**keys), tmp_path, jobs=1)
    assert len(computed) == 6 and "other code" not in " ".join(results.findings())


def test_instances_share_a_sample_and_runs_that_were_set_aside_count_too(tmp_path, upgrade):
    def of(*algorithms):
        return Study(problems=["bbob/f1/d2/i1-5"], algorithms=algorithms, runs=1, budget=30)

    run_study(of("random"), tmp_path, jobs=1)
    run_study(of("shade"), tmp_path, jobs=1)
    computed = upgrade()
    run_study(of("random", "shade"), tmp_path, jobs=1)
    assert sorted(computed) == ["random", "shade"]


@pytest.mark.slow
def test_tuning_keeps_its_trials_too(tmp_path, upgrade):
    practice = study(algorithms=["iga"], runs=2)
    computed = upgrade("earlier")
    before = tune(practice, tmp_path, trials=12, jobs=1)
    tune(practice, tmp_path, trials=12, jobs=1)  # Resuming must not shorten the list of runs.
    everything, computed = len(computed), upgrade()
    after = tune(practice, tmp_path, trials=12, jobs=1)
    assert after.trials.equals(before.trials) and 0 < len(computed) <= everything / 4
