"""The layout, the wheel and the public names."""

import ast
import doctest
import graphlib
import importlib
import inspect
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

MAY_IMPORT = {
    "framework": set(),
    "problems": {"framework"},
    "algorithms": {"framework"},
    "experiments": {"framework", "problems", "algorithms"},
    "cli": {"framework", "problems", "algorithms", "experiments"},
}
PUBLIC = ["framework", "problems", "algorithms", "experiments"]


def imports(path, package):
    """The dotted name of everything that a file imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            for alias in node.names:
                yield ".".join([*base, *filter(None, [node.module]), alias.name])


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(root, layer):
    used = {
        name.split(".")[1]
        for path in (root / layer).rglob("*.py")
        for name in imports(path, ["mixbus", *path.parent.relative_to(root).parts])
        if name.startswith("mixbus.")
    }
    assert layer in used
    assert used <= MAY_IMPORT[layer] | {layer}


def sources(root):
    """Each module's dotted name, and its file."""
    return {
        ".".join(["mixbus", *path.relative_to(root).with_suffix("").parts]): path
        for layer in MAY_IMPORT
        for path in (root / layer).rglob("*.py")
    }


def test_no_modules_import_each_other_in_a_circle(root):
    modules = sources(root)
    graph = {
        module: {
            candidate
            for name in imports(path, module.split(".")[:-1])
            for candidate in (name, name.rpartition(".")[0])
            if candidate in modules
        }
        for module, path in modules.items()
    }
    assert graph["mixbus.experiments.comparison.study.results"]
    graphlib.TopologicalSorter(graph).prepare()


def test_no_module_reads_anothers_private_members(root):
    for module, path in sources(root).items():
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        private = [n for n in nodes if isinstance(n, ast.Attribute) and re.match("_[a-z]", n.attr)]
        own = {n.attr for n in private if getattr(n.value, "id", "") in ("self", "cls")}
        own |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
        assert {n.attr for n in private} <= own | {
            "_asdict",
            "_fields",
            "_make",
            "_replace",
            "_exit",
        }, module


def test_examples_and_starters_use_only_public_names(root):
    public = {
        f"mixbus.{p}.{n}" for p in PUBLIC for n in importlib.import_module(f"mixbus.{p}").__all__
    }
    files = [*(root / "examples").rglob("*.py"), *(root / "cli" / "templates").glob("*.py")]
    used = {name for path in files for name in imports(path, []) if name.startswith("mixbus.")}
    assert set() < used <= public


@pytest.mark.parametrize("package", PUBLIC)
def test_the_api_reference_lists_exactly_the_public_names(root, package):
    module = importlib.import_module(f"mixbus.{package}")
    section = (
        (root / "docs" / "api.md").read_text(encoding="utf-8").split(f"## mixbus.{package}\n")[1]
    )
    first_cells = re.findall(r"^\| (`.*?) \|", section.split("\n## ")[0], re.MULTILINE)
    assert {name for cell in first_cells for name in re.findall(r"`(\w+)", cell)} == set(
        module.__all__
    )
    assert all(getattr(module, name) is not None for name in module.__all__)


def test_the_wheel_holds_every_file_and_only_under_mixbus(root, tmp_path):
    for layer in (*MAY_IMPORT, "namespace"):
        shutil.copytree(
            root / layer, tmp_path / layer, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
    expected = {
        "mixbus/" + p.relative_to(tmp_path).as_posix().removeprefix("namespace/")
        for p in tmp_path.rglob("*")
        if p.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    [wheel] = (tmp_path / "dist").glob("*.whl")
    assert {
        name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name
    } == expected


def public_code():
    for package in PUBLIC:
        module = importlib.import_module(f"mixbus.{package}")
        named = {name: getattr(module, name) for name in module.__all__}
        yield from (
            pytest.param(code, id=name)
            for name, code in named.items()
            if inspect.isclass(code) or inspect.isfunction(code)
        )


@pytest.mark.parametrize("code", list(public_code()))
def test_help_gives_the_arguments_and_the_answer_and_its_example_holds(code):
    text = code.__doc__
    if inspect.isfunction(code):
        signature = inspect.signature(code)
        assert [name for name in signature.parameters if f" {name}: " not in text] == []
        assert "Returns:" in text or signature.return_annotation is None
    else:
        assert re.search("Args:|Attributes:|takes no arguments", text)
    example = doctest.DocTestParser().get_doctest(
        text, {"__name__": "__main__"}, code.__name__, "", 0
    )
    assert not doctest.DocTestRunner().run(example).failed


def test_the_package_runs_as_a_module_and_knows_its_version(tmp_path):
    import mixbus

    done = subprocess.run(
        [sys.executable, "-m", "mixbus", "--version"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == f"mixbus {mixbus.__version__}\n"


def test_the_pages_for_contributors_name_only_files_that_exist(root):
    names = "docs/architecture.md", "CONTRIBUTING.md"
    page = "".join((root / name).read_text(encoding="utf-8") for name in names)
    paths = re.findall(r"`((?:framework|algorithms|problems|experiments|cli|tests)/[^`]*)`", page)
    assert len(paths) > 20
    assert [path for path in paths if not (root / path).exists()] == []
