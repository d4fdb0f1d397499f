"""The table and figures for a paper, and the keys that shape them."""

import re
import shutil
import subprocess

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.util.remote import Remote
from scipy import stats

from mixbus.experiments import Study, load_study, run_study
from mixbus.framework import OPTIMIZERS, Choice, FunctionProblem, InputError, Optimizer, Real, solve
from mixbus.problems import load_problem

LEVELS = {"draw[low=0]": 0, "draw[low=20]": 20, "draw[low=24]": 24, "draw[low=60]": 60}
CONTROL = "draw[low=20]"


@pytest.fixture(autouse=True)
def draw():
    @OPTIMIZERS.register("draw")
    class Draw(Optimizer):
        """Evaluates one design, from `low` to 20 above it, again and again."""

        variable_kinds = (Real,)
        low: float = 0
        fails_above: float = 100

        def search(self, objective, rng):
            x = self.low + 20 * rng.random()
            assert x < self.fails_above
            while objective.remaining:
                objective([x])


def line(offset=0.0, feasible_below=100.0):
    return FunctionProblem(
        lambda X: X[:, 0] + offset,
        variables=[Real(0, 100)],
        violation=lambda X: X[:, 0] - feasible_below,
    )


def results_of(problems=None, algorithms=tuple(LEVELS), out=None, **keys):
    settings = {"runs": 8, "budget": 2, "warm_up": False} | keys
    study = Study(problems=problems or {"p": line(-500)}, algorithms=algorithms, **settings)
    return run_study(study, out, jobs=1)


def costs_of(results, algorithm):
    return results.runs.query("algorithm == @algorithm and feasible == True")["best_cost"]


def numbers(cell):
    return [float(n) for n in re.findall(r"-?[0-9.]+", cell.replace("−", "-").replace(",", ""))]


def test_the_table_has_means_marks_totals_and_ranks():
    results = results_of(control=CONTROL)
    table = results.report().tables["results"]
    row, totals, ranks = table.texts()
    for name, cell in zip(LEVELS, row[1:], strict=True):
        costs = costs_of(results, name)
        assert numbers(cell) == pytest.approx([costs.mean(), costs.std(ddof=1)], abs=0.051)
    assert [cell[-1] for cell in (row[1], row[3], row[4])] == ["+", "=", "−"]
    assert totals[1:] == ["1 / 0 / 0", "control", "0 / 1 / 0", "0 / 0 / 1"]
    assert (ranks[1], ranks[4], table.bold) == ("1.00", "4.00", {(0, "draw[low=0]")})
    assert all(
        words in table.note for words in ("8 runs", "2 evaluations", "Holm", "3 comparisons")
    )


def test_with_a_control_holm_corrects_over_its_comparisons_only():
    results = results_of(control=CONTROL)
    pairs = results.comparisons
    assert pairs["second"].tolist() == [CONTROL] * 3
    samples = [(costs_of(results, name), costs_of(results, CONTROL)) for name in pairs["first"]]
    p = [stats.mannwhitneyu(*each, method="exact").pvalue for each in samples]
    assert pairs["p_value"].tolist() == pytest.approx(p)
    assert pairs["p_holm"].tolist() == pytest.approx([3 * p[0], p[1], 3 * p[2]])
    assert results_of().comparisons["p_holm"].min() == pytest.approx(6 * p[0])


def test_across_problems_the_others_are_tested_against_the_control():
    results = results_of({f"p{n}": line(n) for n in range(8)}, control="draw[low=0]", runs=2)
    ranking = results.ranking.set_index("algorithm")
    assert ranking.loc["draw[low=60]", "p_control_holm"] == pytest.approx(3 * 2 / 2**8)
    opening = results.report().findings
    assert (
        len(opening) == 5 and "the next, draw[low=2" in opening[1] and "on 8 of the 8" in opening[1]
    )
    assert (
        "Against the control, draw[low=0], sign tests" in opening[2] and "only 2 runs" in opening[4]
    )


def test_medians_are_an_option_and_then_decide_the_ranks():
    skewed = FunctionProblem(
        lambda X: np.where(X[:, 0] < 4, 1e3, X[:, 0]), variables=[Real(0, 100)]
    )
    by_mean, by_median = (
        results_of({"p": skewed}, list(LEVELS)[:2], runs=30, statistic=statistic)
        for statistic in ("mean", "median")
    )
    assert [each.ranking["algorithm"][0] for each in (by_mean, by_median)] == [
        CONTROL,
        "draw[low=0]",
    ]
    costs = costs_of(by_median, "draw[low=0]")
    cell = by_median.report().tables["results"].texts()[0][1]
    assert numbers(cell) == pytest.approx([costs.median(), stats.iqr(costs)], abs=0.051)
    shown = by_mean.overview().frame()["average"]
    assert shown.is_monotonic_increasing and shown[1] == pytest.approx(costs.mean())


def test_runs_without_a_result_are_counted_and_cannot_be_best():
    algorithms = ["draw[fails_above=10]", "draw[low=15]", "draw[low=5]", "draw[low=60]"]
    results = results_of({"p": line(feasible_below=25)}, algorithms)
    table = results.report().tables["results"]
    cells, failed = table.texts()[0][1:], len(results.failures)
    assert 0 < failed < 8 and cells[0].endswith(f"[{failed} failed]")
    assert cells[1].endswith(f"[{8 - len(costs_of(results, algorithms[1]))} infeasible]")
    assert cells[3] == "[8 infeasible]" and table.bold == {(0, "draw[low=5]")}
    assert numbers(cells[0])[0] < numbers(cells[2])[0]


@pytest.mark.slow
def test_the_keys_change_the_report_but_no_run(tmp_path):
    results_of(algorithms=list(LEVELS)[:2], out=tmp_path, runs=2)
    stored = {path: path.stat().st_mtime_ns for path in (tmp_path / "store").iterdir()}
    labels = {"draw[low = 0]": "(μ+λ) <i>50% & $x_1$", "p": "My_town"}
    keys = {"labels": labels, "control": labels["draw[low = 0]"], "figure_width": "84mm"}
    axes = {"convergence": {"x": [1, 50], "y": [0, 7], "y_scale": "linear"}}
    results_of(algorithms=list(LEVELS)[:2], out=tmp_path, runs=2, axes=axes, **keys)
    assert {path: path.stat().st_mtime_ns for path in (tmp_path / "store").iterdir()} == stored
    page, latex = (
        (tmp_path / name).read_text("utf-8") for name in ("report.html", "latex/results.tex")
    )
    assert "(μ+λ) &lt;i&gt;50% &amp; $x_1$" in page and page.count("draw[low=0]") == 1
    assert (
        r"(\ensuremath{\mu}+\ensuremath{\lambda}) \textless{}i\textgreater{}50\% \& \$x\_1\$"
        in latex
    )
    assert r"My\_town & \textbf{" in latex and "draw[low=0]" in (tmp_path / "runs.csv").read_text()
    charts = load_study(tmp_path).report().charts
    for chart in charts.values():
        assert chart.figure().get_figwidth() == pytest.approx(84 / 25.4)
    (panel,) = charts["convergence"].figure().axes
    assert (panel.get_xlim(), panel.get_ylim(), panel.get_yscale()) == ((1, 50), (0, 7), "linear")
    assert panel.get_title() == "My_town" and panel.xaxis.label.get_size() == 8
    assert b"FontFile2" in (tmp_path / "figures/convergence.pdf").read_bytes()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"control": "iga"}, "control is 'iga', which is not among the algorithms"),
        ({"control": "p"}, "not among the algorithms"),
        ({"labels": {"q": "Q"}}, "labels names 'q', which is not in the study"),
        ({"labels": {"draw[low=0]": CONTROL}}, "blank or taken"),
        ({"figure_width": 84}, "in mm, cm, in or pt"),
        ({"figure_width": "84in"}, 'from "50mm"'),
        ({"axes": {"convergance": {}}}, "Did you mean 'convergence'"),
        ({"axes": {"ecdf": {"x": [0, 9], "x_scale": "log"}}}, "above 0"),
        ({"reference_point": [1, 1]}, "has one objective"),
    ],
)
def test_a_wrong_key_is_refused_before_any_run(keys, message):
    with pytest.raises(InputError, match=message):
        Study(problems={"p": line()}, algorithms=list(LEVELS), **keys)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_every_table_of_a_large_study_fits_a_two_column_article(tmp_path):
    algorithms = [f"draw[low={low}]" for low in range(0, 45, 5)]
    problems = {f"problem_{n}": line(10.0**n / 1e3) for n in range(50)}
    labels = {algorithms[0]: '[μ,λ] "50%" -- #1'}
    tables = (
        results_of(problems, algorithms, runs=2, labels=labels, control=algorithms[0])
        .report()
        .tables
    )
    body = "".join(table.to_latex() for table in tables.values())
    opening = r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "a.tex").write_text(rf"{opening}Text{body}\end{{document}}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    assert b"Overfull" not in log and b"too large" not in log


def fronts_of(name, **keys):
    study = Study(problems=[name], algorithms=["random", "deap-nsga2"], runs=3, budget=300, **keys)
    return run_study(study, jobs=1)


def front_of(results, run=1):
    return results.fronts.query("algorithm == 'random' and run == @run").filter(like="objective_")


def test_a_given_point_makes_hypervolume_a_plain_volume_against_the_problem_s_own_front():
    results = fronts_of("pymoo/zdt1[n_var=3]", reference_point=[1.5, 4])
    front, first = front_of(results).to_numpy(), results.runs.iloc[0]
    assert first["hypervolume"] == pytest.approx(moocore.hypervolume(front, ref=[1.5, 4]))
    true_front = get_problem("zdt1").pareto_front()
    assert first["igd_plus"] == pytest.approx(moocore.igd_plus(front, ref=true_front))
    report = results.report()
    mean = results.runs.groupby("algorithm")["hypervolume"].mean()["random"]
    assert numbers(report.tables["results"].texts()[0][1])[0] == pytest.approx(mean, abs=0.006)
    median_curve = report.charts["hypervolume"].figure().axes[0].lines[0].get_xydata()
    runs = results.runs.query("algorithm == 'random'")
    problem = load_problem("pymoo/zdt1[n_var=3]")
    early = [
        [costs for _, costs in solve(problem, "random", 50, seed).front] for seed in runs["seed"]
    ]
    expected = np.median([moocore.hypervolume(front, ref=[1.5, 4]) for front in early])
    assert dict(median_curve)[50] == pytest.approx(expected)
    assert median_curve[-1] == pytest.approx([300, runs["hypervolume"].median()])


@pytest.mark.parametrize(
    "content", ["f1,f2\r\n0,2.5\r\n1.5,0\r\n", "# mine\n0  2.5\n1.5e0 0\n", "a;b\n0;2,5\n1,5;0\n"]
)
def test_a_reference_front_may_be_a_file(tmp_path, content):
    (tmp_path / "front.csv").write_text(content, "utf-8-sig", newline="")
    results = fronts_of("pymoo/zdt1[n_var=3]", reference_front=str(tmp_path / "front.csv"))
    expected = moocore.igd_plus(front_of(results) / [1.5, 2.5], ref=[[0, 1], [1, 0]])
    assert results.runs["igd_plus"][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reference_point": [1, 1, 1]}, "must be a list of 2 finite numbers"),
        ({"reference_point": [0, 0]}, "every hypervolume would be 0"),
        ({"reference_front": [[0, 1], [1]]}, "a list of points, each with 2"),
        ({"reference_front": {"zdt1": [[0, 1]]}}, "not a problem of the study"),
    ],
)
def test_a_wrong_reference_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        fronts_of("pymoo/zdt1", **keys)


@pytest.mark.parametrize("line", ["O.0,1", "O.0,l.0", "0.0,1.O", "#N/A,#N/A", "NA,NA", "0 1"])
def test_an_unreadable_first_point_is_not_taken_for_headings(tmp_path, line):
    (file := tmp_path / "front.csv").write_text(f"{line}\n0.5,0.3\n1,0\n")
    with pytest.raises(InputError, match="line 1: cannot read"):
        fronts_of("pymoo/zdt1", reference_front=str(file))


def test_the_column_numbers_that_pandas_writes_are_not_taken_for_a_point(tmp_path):
    (file := tmp_path / "front.csv").write_text("0,1\n0.0,50.0\n136.0,4.0\n")
    with pytest.raises(InputError, match="as pandas does"):
        fronts_of("pymoo/bnh", reference_front=str(file))
    file.write_text("0,1\n0.5,0.3\n1,0\n")
    [front] = fronts_of("pymoo/zdt1", reference_front=str(file)).reference_fronts.values()
    assert len(front.front) == 3


def test_problems_without_a_true_front_are_named_in_the_findings_and_the_captions():
    problems = ["pymoo/kursawe", "pymoo/dtlz1[n_obj=5,n_var=9]"]
    results = run_study(Study(problems=problems, algorithms="random", runs=1, budget=50), jobs=1)
    report, words = results.report(), "No true front is known for pymoo/kursawe, so"
    assert any(words in finding for finding in report.findings)
    assert all(words in report.tables[n].note for n in ("results", "results-igd_plus", "summary"))
    assert results.runs.hypervolume.tolist() == pytest.approx([1, 0])


def test_a_front_that_pymoo_would_download_is_not_used(monkeypatch):
    monkeypatch.setattr("urllib.request.urlretrieve", pytest.fail)
    load = Remote.load
    assert load_problem("pymoo/welded_beam").reference_front is None and Remote.load is load


@pytest.mark.parametrize(("objectives", "figure"), [(3, "fronts-3d"), (4, "parallel-coordinates")])
def test_more_objectives_show_the_median_run(objectives, figure):
    results = fronts_of(f"pymoo/dtlz2[n_var=4,n_obj={objectives}]")
    runs = results.runs.query("algorithm == 'random'").sort_values("hypervolume")
    front = front_of(results, runs["run"].iloc[1])
    lines = results.report().charts[figure].figure().axes[0].lines
    if objectives == 3:
        assert sorted(lines[-1].get_data_3d()[0]) == sorted(front["objective_1"])
    else:
        assert sum(each.get_color() == lines[-1].get_color() for each in lines) == len(front)


def test_a_large_constant_hides_neither_the_digits_nor_whose_costs_they_are():
    problem = FunctionProblem(lambda X: 1e9 + X[:, 0] / 100, variables=[Real(0, 100)])
    results = results_of({"p": problem}, control=CONTROL, runs=3)
    table = results.report().tables["results"]
    assert len({numbers(cell)[0] for cell in table.texts()[0][1:]}) == 4
    assert results.summary["best"].tolist() == [costs_of(results, name).min() for name in LEVELS]
    assert "too few for any mark" in table.note and "cannot reach" in results.report().findings[-1]


def test_the_lead_is_a_share_of_the_runner_up_s_figure():
    results = results_of({"p": line(), "q": line(50), "r": line(900)}, list(LEVELS)[::3])
    own, other = results.summary.query("problem == 'q'")["average"]
    assert f"mean cost is {100 * (other - own) / other:.0f}% better" in results.findings()[1]


def test_a_study_starts_from_a_result_whose_labels_are_numbers():
    problem = FunctionProblem(lambda X: X[:, 0], variables=[Choice([2, 1, 0])])
    best = solve(problem, "exhaustive")
    for start in (best.x, [best.solution], [2], "2"):
        results = results_of({"p": problem}, ["random"], runs=1, budget=1, start=start)
        assert results.runs["best_cost"].tolist() == [0]
