import shutil
import sys
import tomllib
from enum import Enum
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pandas as pd
import pytest
from pydantic import Field, conint, model_validator
from studies import stored

from mixbus.experiments import Study, run_study, tune
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Integer, Optimizer, Real, Tune
from mixbus.framework.optimizer import make_optimizer
from mixbus.framework.tunable import tuning_ranges

DIAL = """
from typing import Annotated
from mixbus.framework import OPTIMIZERS, Optimizer, Tune

@OPTIMIZERS.register("dial")
class Dial(Optimizer):
    seats: Annotated[int, Tune(1, 50)] = 3

    def search(self, objective, rng):
        objective([self.seats, *objective.sample(rng, 1)[0, 1:]])
"""
STUDY = """
scenarios = ["town.toml"]
operations = ["SFC"]
algorithms = ["dial", "iga[population=10]", "random"]
runs = 2
budget = 40
"""


def line(**settings):
    """Its best design is 70."""
    return FunctionProblem(lambda X: np.abs(X[:, 0] - 70) + 1.0, [0, 0], [100, 999], **settings)


@pytest.fixture
def dial():
    @OPTIMIZERS.register("dial")
    class Dial(Optimizer):
        """It evaluates the one design that its option names."""

        at: Annotated[int, Tune(0, 100)] = 5
        other: int = Field(default=1, ge=0, le=9)
        crash_above: int = 100

        @model_validator(mode="after")
        def _even_or_default(self):
            if self.at % 2 and self.at != 5:
                raise ValueError("odd")
            return self

        def search(self, objective, rng):
            if self.at > self.crash_above:
                raise RuntimeError("too far")
            objective([self.at, rng.integers(999)])


def tuned(algorithms, trials=20, **settings):
    study = Study(problems={"line": line(optimum=1)}, algorithms=algorithms, runs=1, **settings)
    return tune(study, trials=trials, jobs=1)


def test_tuning_finds_the_good_option_and_shows_the_gain_on_fresh_seeds(dial):
    found = tuned(["dial", "dial[at=20]", "exhaustive"])
    at = make_optimizer(found.tuned["dial"]).at
    assert abs(at - 70) <= 2
    assert found.tuned == {
        "dial": f"dial[at={at}]",
        "dial[at=20]": "dial[at=20]",
        "exhaustive": "exhaustive",
    }
    assert found.trials.specification[0] == "dial"
    assert found.trials.specification.nunique() == 20  # refused options cost no trial
    [gain] = found.gains.to_dict("records")
    assert (gain["before"], gain["after"], gain["outcome"]) == (65, abs(at - 70), "better")


def test_a_trial_that_fails_ranks_last_and_is_reported(dial):
    found = tuned(["dial[crash_above=40]"], 12)
    assert 5 < make_optimizer(found.tuned["dial[crash_above=40]"]).at <= 40
    assert "too far" in found.findings()[0]
    assert not found.faults


def test_of_options_that_all_reach_the_best_the_quickest_wins():
    @OPTIMIZERS.register("dawdler")
    class Dawdler(Optimizer):
        delay: int = Field(default=30, ge=0, le=30)

        def search(self, objective, rng):
            objective([[0, 0]] * self.delay + [[70, 0]])

    found = tuned(["dawdler"], 8)
    delays = [make_optimizer(each).delay for each in found.trials.specification]
    assert found.tuned["dawdler"] == f"dawdler[delay={min(delays)}]"
    assert "won only on speed" in " ".join(found.findings())


def spied(problems, trials, **keys):
    """The tuning, and each run's optimizer, option and first draw."""
    seen = []

    class Spy(Optimizer):
        variable_kinds = (Integer, Real)
        knob: Annotated[float, Tune(0, 1)] = 0.5

        def search(self, objective, rng):
            seen.append((type(self).__name__, self.knob, rng.random()))
            objective(objective.space.nearest(objective.upper * self.target()))

    for name, target in ("steep", lambda self: self.knob), ("flat", lambda self: 0.5):
        OPTIMIZERS.register(name)(type(name, (Spy,), {"target": target}))
    study = Study(problems=problems, algorithms=["steep", "flat"], runs=1, warm_up=False, **keys)
    found = tune(study, trials=trials, jobs=1)
    return found, pd.DataFrame(seen, columns=["algorithm", "knob", "draw"])


@pytest.mark.slow
def test_poor_trials_are_dropped_and_every_optimizer_still_makes_as_many_runs():
    found, seen = spied({f"p{n}": line(optimum=1) for n in range(8)}, trials=14)
    assert seen.groupby("algorithm").size().tolist() == [1.5 * (14 * 8 + 2 * 8 * 2)] * 2
    assert found.records[0].total_runs == len(seen) / 2
    steep, flat = (found.trials.query("algorithm == @name") for name in ("steep", "flat"))
    dropped = steep[steep.stage == "dropped early"]
    assert len(dropped) > 5 and set(dropped.runs) == {4} and "dropped early" not in set(flat.stage)
    assert steep.stage.iloc[0] == "raced" and steep.runs.iloc[0] >= steep.runs.max() - 1
    [challenger] = steep[steep.stage == "challenger"].itertuples()
    assert (challenger.specification, challenger.score) == (found.tuned["steep"], steep.score.min())
    assert found.tuned["flat"] == "flat" and "defaults of flat are kept" in " ".join(
        found.findings()
    )


def test_trials_share_seeds_and_the_race_and_the_final_test_have_new_ones_and_new_instances():
    found, seen = spied(["bbob/f1/d2/i3"], trials=6)
    draws = seen.query("algorithm == 'steep'").draw.tolist()
    trials, race, final = draws[:6], draws[6:-20], draws[-20:]
    assert len(set(trials)) == 1 < len(set(race)) < len(race) and len(set(final)) == 20
    assert not set(trials) & set(race) and not {*trials, *race} & set(final)
    assert set(found.fresh.runs.problem) == {"bbob/f1/d2/i50003"}
    assert found.records[0].problems == ("bbob/f1/d2/i3",)
    with_target = spied(["bbob/f1/d2/i3"], trials=1, target=-1e9)[0]
    assert set(with_target.fresh.runs.problem) == {"bbob/f1/d2/i3"}


def test_the_race_finds_out_a_trial_that_was_only_lucky():
    @OPTIMIZERS.register("lucky")
    class Lucky(Optimizer):
        kind: Literal["plain", "lucky", "good"] = "plain"

        def search(self, objective, rng):
            is_first = first.setdefault("draw", draw := rng.random()) == draw
            objective([{"plain": 50, "good": 60, "lucky": 70 * is_first}[self.kind], 0])

    first = {}
    found = tuned(["lucky"], 8, warm_up=False)
    assert found.trials.sort_values("score").specification.iloc[0] == "lucky[kind=lucky]"
    assert found.tuned["lucky"] == "lucky[kind=good]"


@pytest.mark.parametrize(("prefer_speed", "kept"), [(False, False), (True, True)])
def test_speed_counts_beside_unequal_results_only_if_it_is_asked_for(prefer_speed, kept):
    @OPTIMIZERS.register("hasty")
    class Hasty(Optimizer):
        hurry: bool = False

        def search(self, objective, rng):
            objective(
                [[0, 0]] * (1 if self.hurry else 9)
                + [[70 if objective.upper[1] > 1 else rng.integers(50), 0]]
            )

    hard = FunctionProblem(
        lambda X: X[:, 0] + 1.0, [0, 0], [100, 1], violation=lambda X: 1 - X[:, 0]
    )
    problems = {"a": line(optimum=1), "b": line(optimum=1), "hard": hard}
    study = Study(problems=problems, algorithms=["hasty"], runs=6, proof_seconds=0)
    found = tune(study, trials=2, jobs=1, prefer_speed=prefer_speed)
    assert (found.tuned["hasty"] != "hasty") == kept


def test_practice_problems_that_are_too_easy_or_too_few_get_a_warning(dial):
    said = " ".join(tuned(["dial", "iga"], 1).findings())
    assert "too easy to tell settings apart for iga," in said and "with 1 practice problem," in said
    four = Study(problems={name: line() for name in "abcd"}, algorithms=["dial"], runs=1)
    assert "Warning" not in " ".join(tune(four, trials=1, jobs=1).findings())


def test_ranges_come_from_marks_or_else_from_bounds():
    class Plain(Optimizer):
        rate: float = Field(default=0.5, gt=0, le=1)
        size: int = Field(default=8, ge=3, le=21, multiple_of=4)
        kind: Literal[1, 2] = 1
        open_ended: int = Field(default=1, ge=0)

        def search(self, objective, rng):
            pass

    class Marked(Plain):
        depth: Annotated[int, Tune(2, 8, log=True)] | None = 16

    class Wrong(Plain):
        depth: Annotated[float, Tune(0, 8, log=True)] = 1

    def shown(optimizer):
        return {name: str(values) for name, values in tuning_ranges(optimizer).items()}

    assert shown(Plain()) == {"rate": "0 to 1", "size": "4 to 20", "kind": "1 or 2"}
    assert shown(Marked()) == {"depth": "2 to 16 (log)"}
    OPTIMIZERS.register("plain")(Plain)
    assert make_optimizer("plain[kind=2]").kind == 2
    with pytest.raises(InputError, match=r"Wrong\.depth"):
        shown(Wrong())


@pytest.mark.parametrize(
    "name", [n for n, cls in OPTIMIZERS.items() if not cls.proves and n != "random"]
)
def test_every_heuristic_accepts_the_ends_of_its_ranges(name):
    ranges = tuning_ranges(make_optimizer(name))
    assert len(ranges) >= 3
    for option, values in ranges.items():
        for value in values.choices or (values.low, values.high):
            make_optimizer(f"{name}[{option}={value}]")


def test_options_of_every_ordinary_type_are_tried():
    class Shape(Enum):
        ROUND, FLAT = "round", "flat"

    @OPTIMIZERS.register("varied")
    class Varied(Optimizer):
        lam: Annotated[int, Tune(2, 9)] = Field(default=3, alias="lambda")
        cap: Annotated[float, Tune(1, 10)] = float("inf")
        rate: Annotated[float, Tune(1e-9, 1, log=True)] = 0
        shape: Annotated[Shape, Tune()] = Shape.ROUND
        maybe: Annotated[bool | None, Tune()] = None
        few: Annotated[conint(ge=1, le=9) | None, Tune()] = None
        quarter: Annotated[float, Tune()] = Field(default=0.5, ge=0, le=2, multiple_of=0.25)
        whole: Annotated[float, Tune(1, 4, log=True)] = Field(default=2.0, multiple_of=1.0)

        def search(self, objective, rng):
            objective([70, 0])

    tried = pd.DataFrame(
        dict(make_optimizer(s)) for s in tuned(["varied"], 9).trials.specification[1:]
    )
    assert (tried.nunique() > 1).all()
    assert tried.rate.median() < 0.05


def test_each_tuning_of_an_optimizer_counts_and_unnamed_problems_differ(dial):
    def judged(problems, records):
        study = Study(problems=problems, algorithms=["dial"], tuned=records, runs=1)
        return " ".join(run_study(study, jobs=1).findings())

    other = FunctionProblem(lambda X: X[:, 1], [0, 0], [99, 999])
    elsewhere = tune(Study(problems=[other], algorithms=["dial"], runs=1), trials=1, jobs=1).records
    assert "tuned on" not in judged([line()], elsewhere)
    assert "tuned on line" in judged({"line": line()}, tuned(["dial"], 1).records + elsewhere)


def test_fronts_are_tuned_by_hypervolume(dial):
    problem = FunctionProblem(
        lambda X: np.abs(X[:, :1] - [60, 80]), [0, 0], [100, 999], objective_names=["a", "b"]
    )
    OPTIMIZERS["dial"].multi_objective = True
    found = tune(Study(problems={"two": problem}, algorithms=["dial"], runs=1), trials=12, jobs=1)
    assert 60 <= make_optimizer(found.tuned["dial"]).at <= 80
    assert found.gains.before[0] == 0 < found.gains.after[0]


@pytest.mark.slow
def test_the_command_resumes_and_writes_a_study_that_warns_of_its_own_problems(cli, no_drawing):
    Path("dial.py").write_text(DIAL)
    Path("study.toml").write_text(STUDY)
    cli("generate", "town.toml", "--regions", 1)
    command = ("tune", "study.toml", "--plugin", "dial.py", "--json")
    cli(*command, "--out", "a/b", "--trials", 3, "--jobs", 1)
    before = stored(Path("a/b"))
    found = cli(*command, "--out", "a/b", "--trials", 5, "--jobs", 2).json["tuned"]
    assert before.items() < stored(Path("a/b")).items()
    assert found == cli(*command, "--out", "at-once", "--trials", 5, "--jobs", 1).json["tuned"]
    assert found["dial"] != "dial" and "population=10" in found["iga[population=10]"]
    assert tomllib.loads(Path("a/b/tuned.toml").read_text())["algorithms"] == list(found.values())

    said = " ".join(cli("study", "a/b/tuned.toml", "--out", "same", "--json").json["findings"])
    assert "random ran with defaults" in said and "tuned on ../../town.toml SFC" in said
    assert set(pd.read_csv("same/runs.csv", encoding="utf-8-sig").algorithm) == set(found.values())

    shutil.copy("town.toml", "renamed.toml")
    cli("generate", "other.toml", "--regions", 1, "--seed", 2)

    def judged(scenario):
        study = Study(
            [scenario],
            ["SFC"],
            ["dial[seats=9]", "ils"],
            algorithms_from="a/b/tuned.toml",
            runs=1,
            budget=9,
        )
        return " ".join(run_study(study, jobs=1).findings())

    assert "tuned on renamed.toml" in judged("renamed.toml")
    said = judged("other.toml")
    assert "tuned on" not in said and "were tuned, but not ils" in said
    assert "dial[seats=9] ran with given options" in said and "dial (tuned)" in said


def test_a_study_can_name_the_tuned_optimizer_whether_or_not_its_defaults_were_kept(dial):
    for trials in 1, 9:
        [record] = tuned(["dial"], trials).records
        keys = {"tuned": [record], "control": "dial (tuned)", "labels": {"dial (tuned)": "D"}}
        study = Study(problems=[line()], algorithms=[record.specification], **keys)
        assert study.presentation.control == record.specification
        assert (record.specification == "dial") == (trials == 1)


def test_unequal_tuning_is_pointed_out(dial):
    records = [*tuned(["dial"], 4).records, *tuned(["dial[other=2]"], 5).records]
    study = Study(
        problems={"other": line()},
        algorithms=[r.specification for r in records],
        tuned=records,
        runs=1,
    )
    assert "different trials" in " ".join(run_study(study, jobs=1).findings())


@pytest.mark.parametrize(
    ("algorithms", "arguments", "words"),
    [
        ("random", (), "nothing to tune"),
        ("iga", ("--trials", 0), "trials"),
        ("iga", ("--trials", 5000), "limits"),
    ],
)
def test_what_cannot_be_tuned_is_refused(cli, algorithms, arguments, words):
    Path("s.toml").write_text(f'scenarios="small"\noperations="SFC"\nalgorithms="{algorithms}"')
    done = cli("tune", "s.toml", "--out", "out", *arguments)
    assert done.status == 2 and words in done.err


def test_without_optuna_one_message_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    done = cli("tune", "s.toml", "--out", "out")
    assert done.status == 2 and "pip install optuna" in done.err and done.err.count("\n") == 1


@pytest.mark.parametrize(
    ("low", "high", "step", "values"),
    [(0.1, 0.7, 0.1, "0.1 0.2 0.3 0.4 0.5 0.6 0.7"), (0.14, 0.36, 0.07, "0.14 0.21 0.28 0.35")],
)
def test_a_stepped_float_takes_every_step_as_people_write_it(low, high, step, values):
    @OPTIMIZERS.register("stepped")
    class Stepped(Optimizer):
        rate: float = Field(default=low, ge=low, le=high, multiple_of=step)

        def search(self, objective, rng):
            objective([70, 0])

    others = values.split()[1:]
    tried = tuned(["stepped"], 1 + len(others)).trials.specification
    assert sorted(tried) == ["stepped", *(f"stepped[rate={value}]" for value in others)]


def test_fronts_without_hypervolume_are_told_apart_by_their_distance(dial):
    problem = FunctionProblem(
        lambda X: np.c_[X[:, 1], -X[:, 1]] + 100.0 * (110 - X[:, :1]),
        [0, 0],
        [110, 999],
        objective_names=["a", "b"],
    )
    OPTIMIZERS["dial"].multi_objective = True
    OPTIMIZERS["dial"].search = lambda self, objective, rng: objective([[self.at, 0], [self.at, 1]])
    found = tune(Study(problems={"far": problem}, algorithms=["dial"], runs=1), trials=6, jobs=1)
    distances = [-make_optimizer(each).at for each in found.trials.specification]
    assert found.trials.score.rank().tolist() == pd.Series(distances).rank().tolist()
    assert (found.gains.after[0], found.gains.outcome[0]) == (0, "better")
    assert "ranked by IGD+" in " ".join(found.findings())


def test_the_gains_are_corrected_for_the_number_of_tuned_optimizers(dial):
    gains = tuned(["dial", "dial[other=2]", "dial[other=3]"], 4).gains
    assert gains.p_holm.tolist() == pytest.approx([3 * gains.p_value.min()] * 3)


def test_a_trial_with_failed_runs_does_not_win_even_with_the_best_score():
    losses = iter([True])

    @OPTIMIZERS.register("gambler")
    class Gambler(Optimizer):
        bold: bool = False

        def search(self, objective, rng):
            if self.bold and next(losses, False):
                raise RuntimeError("lost")
            objective([70 if self.bold else 0, 0])

    study = Study(problems={"line": line(optimum=1)}, algorithms=["gambler"], runs=4, warm_up=False)
    found = tune(study, trials=2, jobs=1)
    careful, bold = found.trials.itertuples()
    assert (bold.failed, bold.score, careful.score) == (1, 3 / 8, 5 / 8)  # mean ranks
    assert found.tuned == {"gambler": "gambler"}
