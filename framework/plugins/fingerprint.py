"""A digest of all that a problem or an optimizer is made of, so that no stored run goes stale.

It follows the pickle protocol, so it covers any value that could be sent to a worker. mixbus's
code counts by its source, a library's by its name, and the user's both by its source and as it
is loaded. A value that cannot be read is not skipped: it makes the digest unique, so that
no stored run is reused.
"""

import dis
import hashlib
import io
import sys
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..problem import Problem
from .sources import (
    LOADED_DIGEST,
    RECORDED_LIBRARIES,
    installed_digest,
    is_library,
    source_digests,
)

_PLAIN = (type(None), bool, int, float, complex, str, type(...), type(NotImplemented))
_WITHOUT_EFFECT = (type(threading.Lock()), type(threading.RLock()))
_GLOBAL_GENERATOR = np.random.random.__self__  # pyright: ignore
"""Held by things such as scipy's distributions; its state is no part of them."""
_CLASS_CACHES = ("_abc_impl", "__annotate__", "__annotate_func__")


@dataclass(frozen=True)
class Fingerprint:
    """`digest` changes whenever the thing may behave differently."""

    digest: str
    doubt: str | None
    """Why it cannot tell, in which case no later digest equals this one."""
    modules: frozenset[str]
    """The scripts, plug-ins and other files of the user's that it has code from."""
    classes: frozenset[type]
    """Its classes from those modules."""
    values: tuple["Value", ...]
    """The data that its code reads from those modules and classes."""


class Value(NamedTuple):
    """A global of a module, or an attribute of a class in it."""

    module: str
    owner: str
    """The class's qualified name; empty for a global."""
    name: str
    value: Any


def fingerprint(thing: Any) -> Fingerprint:
    """The fingerprint of an object, with its class and all that their code refers to."""
    return fingerprints([thing])[0]


def fingerprints(things: Iterable[Any]) -> list[Fingerprint]:
    """The fingerprint of each, with every source file read once."""
    source, edited = source_digests(), installed_digest() != LOADED_DIGEST
    found = []
    for thing in things:
        walk = _Walk(source)
        try:
            digest = walk.digest(thing)[:24]
        except RecursionError:
            digest, walk.doubt = "", "its data are nested too deeply to read"
        doubt = "mixbus's source was edited after this process loaded it" if edited else walk.doubt
        digest = uuid.uuid4().hex if doubt else digest
        modules, classes = frozenset(walk.modules), frozenset(walk.classes)
        found.append(Fingerprint(digest, doubt, modules, classes, tuple(walk.values.values())))
    return found


class _Walk:
    """Digests an object and all that it refers to, and notes the user's code on the way."""

    def __init__(self, source: Callable[[str], str]) -> None:
        self._source = source
        self.doubt: str | None = None
        self.modules: set[str] = set()
        self.classes: set[type] = set()
        self.values: dict[tuple[str, str, str], Value] = {}
        self._met: dict[int, tuple[Any, str]] = {}  # holds each value, so that no id is reused

    def digest(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if type(value) is bytes:
            return hashlib.sha256(value).hexdigest()
        if id(value) not in self._met:
            self._met[id(value)] = value, f"cycle {len(self._met)}"
            parts = ",".join([type(value).__name__, *map(self.digest, self._parts(value))])
            self._met[id(value)] = value, self.digest(parts.encode(errors="backslashreplace"))
        return self._met[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if type(value) in (set, frozenset):
            return sorted(map(self.digest, value))
        if isinstance(value, type | FunctionType | ModuleType):
            return self._code(value)
        if isinstance(value, Problem):
            return [type(value), type(value).depends_on(value)]
        if isinstance(value, _WITHOUT_EFFECT) or _is_log(value) or value is _GLOBAL_GENERATOR:
            return []
        if isinstance(value, CodeType):  # where it stands in a script makes no difference
            value = value.replace(co_filename="", co_firstlineno=1, co_linetable=b"")
        return self._pickled(value)

    def _pickled(self, value: Any) -> list[Any]:
        from cloudpickle import Pickler

        try:
            reduce = Pickler.dispatch_table.get(type(value))  # pyright: ignore[reportAttributeAccessIssue]
            parts = reduce(value) if reduce else value.__reduce_ex__(4)
        except Exception:
            kind = type(value)
            self.doubt = f"it holds a {kind.__module__}.{kind.__name__}, which cannot be pickled"
            return []
        if isinstance(parts, str):  # it goes by its name, as a cached function does
            return [parts, getattr(value, "__wrapped__", None)]
        return [list(part) if isinstance(part, Iterator) else part for part in parts]

    def _code(self, value: Any) -> list[Any]:
        if isinstance(value, ModuleType):
            module, name = value.__name__, ""
        else:
            module, name = value.__module__ or "__main__", value.__qualname__
            if isinstance(value, type) and _is_mislabelled(value):
                module = "__main__"
        package = module.split(".")[0]
        if package == "mixbus" or is_library(module):
            parts = [
                module,
                name,
                self._source(module) if package == "mixbus" else _version(package),
            ]
            is_closure = isinstance(value, FunctionType) and value.__closure__
            return [*parts, value.__closure__] if is_closure and "<locals>" in name else parts
        if str(getattr(sys.modules.get(module), "__file__", "")).endswith((".so", ".pyd")):
            return [module, name, self._source(module)]  # compiled: its file is all that there is
        self.modules.add(module)
        if isinstance(value, FunctionType):
            return [name, self._source(module), *self._function(value)]
        members = {
            key: member
            for key, member in vars(value).items()
            if key not in _CLASS_CACHES and (not key.startswith("__") or _is_method(member))
        }
        self._note(module, name, members)
        if isinstance(value, ModuleType):
            return [self._source(module), members]
        self.classes.add(value)
        # pydantic moves the defaults of fields and private attributes out of the class's body.
        fields = getattr(value, "model_fields", {}) | getattr(value, "__private_attributes__", {})
        defaults = {key: (field.default, field.default_factory) for key, field in fields.items()}
        return [name, self._source(module), value.__bases__, members, defaults]

    def _note(self, module: str, owner: str, members: dict[str, Any]) -> None:
        for name, value in members.items():
            is_code = callable(value) or isinstance(value, ModuleType) or hasattr(value, "__get__")
            if not is_code and not name.startswith("__") and name != "model_config":
                self.values[module, owner, name] = Value(module, owner, name, value)

    def _function(self, function: FunctionType) -> list[Any]:
        used, imported = {}, []
        for instruction in _instructions(function.__code__):
            name = instruction.argval
            if instruction.opname == "IMPORT_NAME" and name and not is_library(name):
                imported.append(self._source(name))
                with suppress(Exception):  # a script may have set values in it
                    imported.append(import_module(name))
            elif instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                if name in function.__globals__:
                    used[name] = function.__globals__[name]
                elif name in ("globals", "eval", "exec"):
                    self.doubt = f"{function.__qualname__} calls {name}(), which can read anything"
        self._note(function.__globals__.get("__name__", "__main__"), "", used)
        state = function.__defaults__, function.__kwdefaults__, function.__closure__, vars(function)
        return [function.__code__, *state, used, imported]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _version(package: str) -> str:
    if package in (*RECORDED_LIBRARIES, "pydantic", "cloudpickle"):
        return ""
    return str(vars(sys.modules.get(package, sys)).get("__version__", ""))


def _is_mislabelled(cls: type) -> bool:
    """A class made by `type(...)` takes the module of its metaclass, such as abc."""
    found = getattr(sys.modules.get(cls.__module__), cls.__name__, None)
    has_our_base = not all(is_library(base.__module__) for base in cls.__mro__[1:])
    return found is not cls and is_library(cls.__module__) and has_our_base


def _is_method(member: Any) -> bool:
    return isinstance(member, FunctionType | classmethod | staticmethod)


def _is_log(value: Any) -> bool:
    return isinstance(value, io.IOBase) and (value.closed or not value.readable())
