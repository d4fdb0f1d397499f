import pytest
from spreadsheets import FORMATS, save_as


@pytest.fixture(params=FORMATS)
def save(request, tmp_path):
    """Save rows in each format in turn."""
    return lambda rows: save_as(request.param, tmp_path, {"Data": rows})
