"""Which modules are the user's own, and digests of source files with all that they import."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from importlib.util import find_spec, resolve_name
from pathlib import Path

from .loading import LOADED_FILES
from .registry import REGISTRIES

RECORDED_LIBRARIES = ("numpy", "scipy", "pymoo", "deap", "cma", "highspy")
"""Each stored run lists their versions, and an upgrade gets a warning."""

_ROOT = Path(__file__).parents[2]
_COMPUTING_FOLDERS = ("framework", "problems", "algorithms", "experiments")
_LIBRARY_FOLDERS = tuple(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib"))


def installed_digest() -> str:
    """A digest of mixbus's own source, as it is on disk now."""
    files = (path for folder in _COMPUTING_FOLDERS for path in (_ROOT / folder).rglob("[!.]*.py"))
    return _digest([_read(path) for path in files])


def source_digests() -> Callable[[str], str]:
    """What gives a digest of a module's text, and of all that it imports apart from libraries.

    For a user's module, comments and mixbus itself are left out too. Modules share most of their
    imports, so it finds and reads each only once.
    """
    library = cache(is_library)

    @cache
    def text_and_imports(module: str) -> tuple[bytes, set[str]]:
        text, package = source_of(module)
        imported = {other for other in _imports(text, package) if not library(other)}
        if is_mixbus(module):
            return text, imported
        return _without_comments(text), {other for other in imported if not is_mixbus(other)}

    @cache
    def source_digest(module: str) -> str:
        texts, waiting, seen = [], [module], {module}
        while waiting:
            text, imported = text_and_imports(waiting.pop())
            texts.append(text)
            waiting += imported - seen
            seen |= imported
        return _digest([text for text in texts if text])

    return source_digest


def is_mixbus(module: str) -> bool:
    """Whether it is one of mixbus's own modules."""
    return module.partition(".")[0] == "mixbus"


def is_users_own(module: str) -> bool:
    """Whether it is a script or a file of the user's, and so not installed on any worker."""
    package = module.split(".")[0]
    if package in ("mixbus", *RECORDED_LIBRARIES):
        return False
    if package == "__main__":
        return True
    place = str(_file(module) or _file(package) or next(iter(_folders(package)), ""))
    return bool(place) and not place.startswith(_LIBRARY_FOLDERS) and "site-packages" not in place


def is_library(module: str) -> bool:
    """Whether it is neither mixbus, nor the user's own, nor part of an installed plug-in."""
    if module.startswith("mixbus."):
        return False
    registered = (cls for registry in REGISTRIES.values() for cls in registry.values())
    packages = {"mixbus", *(cls.__module__.split(".")[0] for cls in registered)}
    return module.split(".")[0] not in packages and not is_users_own(module)


def source_of(module: str) -> tuple[bytes, str]:
    """The text, which is empty if there is none, and the package of its relative imports."""
    if module in LOADED_FILES:
        return LOADED_FILES[module].source.encode(), ""
    file = _file(module)
    if file is None or module == "__main__":
        return b"", ""
    return _read(file), module if file.name == "__init__.py" else module.rpartition(".")[0]


def _file(module: str) -> Path | None:
    """The module's file, found without importing it."""
    package, *inner = module.split(".")
    if loaded := getattr(sys.modules.get(module), "__file__", None):
        return Path(loaded) if module in LOADED_FILES or Path(loaded).is_file() else None
    if not inner:
        spec = None if package in sys.modules else find_spec(package)
        return Path(spec.origin) if spec and spec.origin and spec.has_location else None
    for folder in _folders(package):
        stem = folder.joinpath(*inner)
        for file in (stem / "__init__.py", stem.with_suffix(".py")):
            if file.is_file():
                return file
    return None


def _folders(package: str) -> list[Path]:
    if package == "mixbus":
        return [_ROOT]
    if package in sys.modules:
        return list(map(Path, getattr(sys.modules[package], "__path__", ())))
    spec = find_spec(package)
    return list(map(Path, (spec and spec.submodule_search_locations) or ()))


@lru_cache(maxsize=1_000)
def _imports(text: bytes, package: str) -> tuple[str, ...]:
    """Every name that may be a module that the text imports, also within its functions."""

    def names() -> Iterator[str]:
        for node in _statements(ast.parse(text)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names))

    try:
        return tuple(names())
    except (SyntaxError, ValueError, ImportError):  # compiled code, or text that cannot run
        return ()


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. Walking the expressions too would take several times as long."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for inner in getattr(node, block, ()):
            yield inner
            yield from _statements(inner)


@lru_cache(maxsize=100)
def _without_comments(text: bytes) -> bytes:
    try:
        return ast.unparse(ast.parse(text)).encode(errors="backslashreplace")
    except (SyntaxError, ValueError, RecursionError):  # compiled code, or text that cannot run
        return text


def _read(file: Path) -> bytes:
    return file.read_bytes().replace(b"\r\n", b"\n")


def _digest(texts: list[bytes]) -> str:
    return hashlib.sha256(b"\0".join(sorted(texts))).hexdigest()[:24]


LOADED_DIGEST = installed_digest()
"""mixbus's source when this process imported it."""
