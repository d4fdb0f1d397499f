import gzip
import ntpath
import os

import numpy as np
import pytest

from mixbus.framework import InputError, solve
from mixbus.problems import load_problem
from mixbus.problems.standard.names import relocated

PLACES = "1 0 0\n2 3 4.4\n3 10.3 0\n4 3 -4\n"
MATRIX = np.array([[0, 1, 2, 4], [1, 0, 8, 16], [2, 8, 0, 32], [4, 16, 32, 0]])


def text(kind="EUC_2D", body=f"NODE_COORD_SECTION\n{PLACES}"):
    head = "NAME : é\nTYPE : TSP\nCOMMENT : a: b\nDIMENSION: 4\n"
    return f"{head}EDGE_WEIGHT_TYPE : {kind}\n{body}EOF\n"


@pytest.fixture
def load(tmp_path):
    def load(content, encoding="utf-8", options=""):
        (tmp_path / "A town.tsp").write_bytes(content.encode(encoding))
        return load_problem(f"tsplib/{tmp_path}/A town.tsp{options}")

    return load


def test_a_file_may_be_packed_as_tsplib_distributes_it(tmp_path, load, cli):
    (packed := tmp_path / "town.tsp.gz").write_bytes(gzip.compress(text().encode()))
    tour = [[0, 2, 1, 3]]
    assert load_problem(f"tsplib/{packed}").evaluate(tour) == load(text()).evaluate(tour)
    assert cli("solve", f"tsplib/{packed}", "-a", "exhaustive", "--json").json["total_cost"] == 27
    for content, message in {
        packed.read_bytes()[:40]: "cannot be unpacked",
        gzip.compress(b" " * 20_000_001): "over the limit of 20 MB",
    }.items():
        packed.write_bytes(content)
        with pytest.raises(InputError, match=message):
            load_problem(f"tsplib/{packed}")


@pytest.mark.parametrize(
    ("kind", "length"),
    [
        ("EUC_2D", 5 + 9 + 8 + 5),
        ("CEIL_2D", 6 + 9 + 9 + 5),
        ("MAN_2D", 7 + 12 + 11 + 7),
        ("MAX_2D", 4 + 7 + 7 + 4),
        ("ATT", 2 + 3 + 3 + 2),
    ],
)
def test_distances_are_rounded_edge_by_edge(load, kind, length):
    assert load(text(kind)).evaluate([0, 1, 2, 3]) == length


def test_geographic_places_have_minutes_after_the_point(load):
    # Along the equator, a degree is 111.32 km, and TSPLIB adds 1 before it rounds down.
    places = "NODE_COORD_SECTION\n1 0 0\n2 0 0.30\n3 0 1.30\n4 0 -0.30\n"
    assert load(text("GEO", places)).evaluate([0, 1, 2, 3]) == 56 + 112 + 223 + 56


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", " ".join(map(str, MATRIX.ravel()))),
        ("UPPER_ROW", "1 2 4\n8 16\n32"),
        ("LOWER_ROW", "1 2 8 4 16 32"),
        ("UPPER_COL", "1 2 8 4 16 32"),
        ("LOWER_COL", "1 2 4 8 16 32"),
        ("UPPER_DIAG_ROW", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 8 0 4 16 32 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 8 0 4 16 32 0"),
        ("LOWER_DIAG_COL", "0 1 2 4 0 8 16 0 32 0"),
    ],
)
def test_every_layout_of_a_matrix_gives_the_same_tours(load, layout, numbers):
    body = f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\n"
    body += f"DISPLAY_DATA_SECTION\n{PLACES}"
    tours = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]]
    assert load(text("EXPLICIT", body)).evaluate(tours).tolist() == [45, 30, 51]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (text().replace("\n", "\r\n"), "utf-8-sig"),
        (text().replace("\n", "\r"), "utf-16"),
        (text().lower().replace(" ", "\t").replace("eof\n", ""), "cp1252"),
        (text().replace("1 0 0\n", "").replace("EOF", "\n  1  0.0e0 0\nEOF"), "utf-8"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(load, content, encoding):
    problem = load(content, encoding, "[optimum=27]")
    assert problem.evaluate([0, 1, 2, 3]) == problem.optimum == solve(problem, "exhaustive").cost


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 3 -4\n", "", "has 9 numbers, but a DIMENSION of 4 needs 12"),
        ("4 3 -4", "3 3 -4", "missing or repeated"),
        ("4.4", "4,4", "line 8: cannot read '2 3 4,4'"),
        ("TYPE : TSP", "TYPE : CVRP", "must be TSP or ATSP"),
        ("EUC_2D", "XRAY1", "mixbus reads EUC_2D"),
        ("DIMENSION: 4", "", "has no DIMENSION"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "cannot keep to"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(text().replace(old, new))


def test_a_file_on_another_drive_keeps_its_whole_path(tmp_path, monkeypatch):
    name, folders = "tsplib/a.tsp[optimum=3]", (tmp_path / "data", tmp_path / "out")
    assert relocated(name, *folders) == "tsplib/../data/a.tsp[optimum=3]"
    monkeypatch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("C:/data", "D:/out"))
    assert relocated(name, *folders) == f"tsplib/{tmp_path.as_posix()}/data/a.tsp[optimum=3]"
