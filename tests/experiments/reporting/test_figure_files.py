import pytest
from studies import study

from mixbus.experiments import run_study
from mixbus.experiments.reporting import figure_files
from mixbus.experiments.reporting.chart import Chart


@pytest.fixture
def draws(monkeypatch, tmp_path):
    """Run a study into one folder, and say whether that drew its figures."""
    drawn = []

    def render(chart):
        drawn.append(chart.name)
        return {"png": f"picture {chart.name}".encode(), "pdf": b"page"}

    def run(**settings):
        drawn.clear()
        run_study(study(**settings), tmp_path, jobs=1)
        return bool(drawn)

    monkeypatch.setattr(Chart, "render", render)
    assert run()
    return run


def test_a_resumed_study_keeps_its_figures_and_gives_the_same_report(draws, tmp_path):
    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file()}

    before = files()
    assert not draws() and not draws()
    assert files() == before


@pytest.mark.parametrize(
    "change", [{"runs": 4}, {"figure_width": "85mm"}, {"labels": {"iga": "GA"}}]
)
def test_a_changed_study_draws_them_again(draws, change):
    assert draws(**change)


def test_so_does_a_run_that_was_computed_again(draws, tmp_path):
    for record in (tmp_path / "store").glob("*.json"):
        record.unlink()
    assert draws()


def test_so_does_another_mixbus(draws, monkeypatch):
    monkeypatch.setattr(figure_files, "installed_digest", lambda: "another")
    assert draws()


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_text("x")])
def test_so_does_a_figure_that_is_lost_or_edited(draws, tmp_path, harm):
    harm(figure := tmp_path / "figures" / "convergence.png")
    assert draws() and figure.read_bytes() == b"picture convergence"
