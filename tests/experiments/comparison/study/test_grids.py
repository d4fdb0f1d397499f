"""One line stands for every combination of options, and the report shows their effects."""

from typing import Literal

import pandas as pd
import pytest
from outside import merged

from mixbus.experiments import Study, run_study
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Optimizer, solve

LINE = {"line": FunctionProblem(lambda X: X[:, 0] + 1, [0], [999], optimum=1)}
GRID = "mine[largest_step=1|20|5,remembered_share=0.1|0.3,score=low|high,seed=7]"


@pytest.fixture(autouse=True)
def mine():
    @OPTIMIZERS.register("mine")
    class Mine(Optimizer):
        largest_step: int = 3
        remembered_share: float = 0.5
        score: Literal["low", "high"] = "low"
        seed: int = 0
        pattern: str = ""

        def search(self, objective, rng):
            objective([100 - self.largest_step + 100 * (self.score == "high")])


def studied(*algorithms, out=None):
    return run_study(Study(problems=LINE, algorithms=algorithms, runs=2, budget=1), out, jobs=1)


def test_a_grid_is_its_variants_with_the_runs_that_they_have_alone():
    grid = studied("shade[ memory = 1|5|20, elite_share=0.1 | 0.3]")
    names = [f"shade[elite_share={e},memory={m}]" for m in (1, 5, 20) for e in (0.1, 0.3)]
    assert grid.algorithms == names
    assert grid.runs.seed.equals(studied(*names).runs.seed)


def test_the_runs_have_the_varied_options_as_columns(tmp_path, no_drawing):
    studied(GRID, "mine[seed=1|2]", "mine", "random", out=tmp_path)
    runs = pd.read_csv(tmp_path / "runs.csv").set_index("algorithm").query("run == 1")
    columns = ["largest_step", "remembered_share", "score", "option_seed"]
    assert runs.iloc[11][columns].tolist() == [5, 0.3, "high", 7]
    assert runs.loc["mine", columns].tolist() == [3, 0.5, "low", 0]
    assert runs.loc["random", columns].isna().all() and "pattern" not in runs
    assert "sensitivity" in merged(tmp_path).report().charts


def test_the_figure_shows_each_options_effect_and_labels_tell_variants_apart():
    charts = studied(GRID).report().charts
    panels = {axes.get_xlabel(): axes for axes in charts["sensitivity"].figure().axes}
    means = {option: list(axes.lines[-1].get_ydata()) for option, axes in panels.items()}
    assert means == {
        "largest_step": pytest.approx([2 / 3, 1 / 2, 1 / 3]),
        "remembered_share": pytest.approx([0.5, 0.5]),
        "score": pytest.approx([0.25, 0.75]),
    }
    assert [tick.get_text() for tick in panels["largest_step"].get_xticklabels()] == [
        "1",
        "5",
        "20",
    ]
    ticks = charts["final-gap"].figure().axes[0].get_xticklabels()
    for texts in ticks, charts["convergence"].figure().legends[0].get_texts():
        shown = [text.get_text() for text in texts]
        assert (
            len(set(shown)) == 12 and shown[0] == "largest_step=1, remembered_share=0.1, score=low"
        )


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("mine[seed=1|1.0]", "empty or repeated"),
        ("mine[seed=1|]", "empty or repeated"),
        ("mine[seed=1|x]", r"mine\[seed=x\]"),
        (f"mine[seed={'|'.join(map(str, range(101)))},score=low|high]", "202 variants, over the"),
    ],
)
def test_a_wrong_grid_is_refused(grid, message):
    with pytest.raises(InputError, match=message):
        studied(grid)


def test_a_bar_in_free_text_keeps_its_meaning_and_a_single_run_takes_no_grid(caplog):
    assert studied("mine[pattern=a|b]").algorithms == ["mine[pattern=a|b]"]
    assert "as one value of pattern" in caplog.text
    with pytest.raises(InputError, match="only for a study"):
        solve(LINE["line"], "mine[seed=1|2]")
