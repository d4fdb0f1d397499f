"""Digests of data and of plug-ins' code, so that stored results know what made them."""

import hashlib
import inspect
import json
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .loading import LOADED_FILES
from .registry import is_built_in

BUILT_IN_REVISION = 1
"""Raise it when a change to mixbus alters what a seeded run gives, so that studies recompute."""

_LIBRARY_FOLDERS = tuple(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib"))


def digest(data: Any) -> str:
    """A short name for JSON data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:24]


def derive_seed(*names: object) -> int:
    """A 32-bit seed that depends on these names and numbers alone."""
    return int(digest(names)[:8], 16)


def code_digest(cls: type) -> str:
    """Changes when the code of a plug-in class does, or that of the user's modules it imports."""
    parts: list[Any] = [BUILT_IN_REVISION]
    for ancestor in cls.__mro__:
        if is_built_in(ancestor) or ancestor.__module__.split(".")[0] in (
            "pydantic",
            "abc",
            "builtins",
        ):
            continue
        module = sys.modules.get(ancestor.__module__)
        if module is None or module.__name__ == "__main__" or "<locals>" in ancestor.__qualname__:
            parts.append(_definition(ancestor, set()))  # a script's other lines may change freely
        else:
            parts.extend(_sources(module, set()))
    return digest(parts)


def is_users_own(module: ModuleType | None) -> bool:
    """Whether the module is neither mixbus, nor Python's, nor installed among the libraries."""
    file = getattr(module, "__file__", None)
    if module is None or not file or module.__name__.split(".")[0] == "mixbus":
        return False
    return not file.startswith(_LIBRARY_FOLDERS) and "site-packages" not in file


def _sources(module: ModuleType, seen: set[str]) -> Iterator[str]:
    """The module's text, then that of what it imports from its package or the user's files."""
    seen.add(module.__name__)
    file = Path(getattr(module, "__file__", None) or "")
    if module.__name__ in LOADED_FILES:
        yield LOADED_FILES[module.__name__].source
    elif file.is_file():
        yield hashlib.sha256(file.read_bytes()).hexdigest()
    package = module.__name__.split(".")[0]
    for name, value in list(vars(module).items()):
        if isinstance(value, int | float | str) and not name.startswith("__"):
            yield f"{name}={value!r}"  # it may have come from another module
            continue
        used = inspect.getmodule(value)
        if used is None or used.__name__ in (*seen, "__main__"):
            continue
        if is_users_own(used) or used.__name__.split(".")[0] == package:
            yield from _sources(used, seen)


def _definition(value: Any, seen: set[int]) -> Any:
    """What a class or function from a script or notebook does, and what it refers to."""
    if isinstance(value, staticmethod | classmethod):
        value = value.__func__
    value = getattr(value, "fget", value) if isinstance(value, property) else value
    if isinstance(value, np.ndarray):
        return value.tolist().__repr__()
    if isinstance(value, list | tuple):
        return [_definition(item, seen) for item in value]
    if isinstance(value, dict):
        return [[repr(key), _definition(item, seen)] for key, item in value.items()]
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, CodeType):
        return [value.co_code.hex(), value.co_names, _definition(value.co_consts, seen)]
    if isinstance(value, int | float | str | None):
        return repr(value)
    module = inspect.getmodule(value)
    is_local = not seen or getattr(value, "__module__", "") == "__main__" or is_users_own(module)
    if not is_local or id(value) in seen:
        return getattr(value, "__name__", type(value).__name__)
    seen.add(id(value))
    if isinstance(value, ModuleType):
        return list(_sources(value, set()))
    if isinstance(value, FunctionType):
        referred = [value.__globals__.get(name) for name in _names(value.__code__)]
        closed_over = [cell.cell_contents for cell in value.__closure__ or ()]
        return _definition([value.__code__, value.__defaults__, referred, closed_over], seen)
    members = getattr(value, "__dict__", {})
    own = {k: v for k, v in members.items() if not k.startswith(("__", "_abc", "model_"))}
    return _definition([own, members.get("__init__"), members.get("__call__")], seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
