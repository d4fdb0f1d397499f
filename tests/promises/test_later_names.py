"""A plug-in keeps a name that was free when it was written."""

import pytest

from mixbus.framework import InputError
from mixbus.problems import OPERATIONS, SFV, Operation


def test_a_plug_in_replaces_a_later_built_in(cli, tmp_path):
    source = (
        "from mixbus.problems import OPERATIONS, Operation\n"
        "@OPERATIONS.register('{}')\n"
        "class Mine(Operation):\n"
        "    fleets = ['flexible']\n"
    )
    (tmp_path / "mine.py").write_text(source.format("SFV"))
    plan = cli("solve", "small", "-o", "SFV", "--plugin", "mine.py", "--json").json
    assert plan["fleets"][0]["services"] == ["flexible"]
    with pytest.raises(InputError, match="already registered"):
        OPERATIONS.register("sfv")(type("Another", (Operation,), {}))
    (tmp_path / "mine.py").write_text(source.format("renamed"))
    assert cli("list", "--plugin", "mine.py").status == 0 and OPERATIONS["SFV"] is SFV
