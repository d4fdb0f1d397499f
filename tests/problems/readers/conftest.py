import pytest
from spreadsheets import FORMATS, save_as

from mixbus.problems import load_scenario


@pytest.fixture(params=FORMATS)
def save(request, tmp_path):
    """Save rows in each format in turn."""
    return lambda rows: save_as(request.param, tmp_path, {"Data": rows})


@pytest.fixture
def read(tmp_path):
    def load(text, overrides=None, **answers):
        (tmp_path / "town.csv").write_text(text, encoding="utf-8")
        return load_scenario(tmp_path / "town.csv", overrides, **answers)

    return load
