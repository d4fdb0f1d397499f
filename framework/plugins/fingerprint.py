"""A digest of all that a problem or an optimizer is made of, so that no stored run goes stale.

It follows the pickle protocol, so it covers any value that could be sent to a worker. mixbus's
code counts by its source, and a library's by its name. The user's counts as it is loaded, as far as
the thing can reach it, so a comment or an unrelated class in the same file changes nothing. A value
that cannot be read is not skipped: it makes the digest unique, so that no stored run is reused.
"""

import dis
import hashlib
import io
import random
import re
import sys
import threading
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partialmethod
from importlib import import_module
from importlib.util import resolve_name
from itertools import pairwise
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..problem import Problem
from ..support.digests import digest
from .loading import LOADED_FILES
from .registry import REGISTRIES, is_built_in
from .side_effects import SideEffect, side_effects
from .sources import (
    LOADED_DIGEST,
    RECORDED_LIBRARIES,
    installed_digest,
    is_library,
    is_mixbus,
    source_digests,
    source_of,
)

_PLAIN = (type(None), bool, int, float, complex, str, type(...), type(NotImplemented))
_WITHOUT_EFFECT = (type(threading.Lock()), type(threading.RLock()))
_GLOBAL_GENERATORS = {id(np.random.random.__self__), id(random.random.__self__)}  # pyright: ignore
"""Held by things such as scipy's distributions; their state is no part of them."""
_INCIDENTAL_MEMBERS = (
    "_abc_impl", "__annotate__", "__annotate_func__", "__module__", "__doc__", "__firstlineno__",
    "__name__", "__file__", "__cached__", "__package__", "__pydantic_complete__",
)  # fmt: skip
_MODULE = re.compile(r"[A-Za-z]\w*(\.\w+)*")
_REFLECTION = {
    "modules",
    "import_module",
    "__import__",
    "__subclasses__",
    "__globals__",
    "f_globals",
}
"""Code that uses one of these names can reach anything in its file."""


@dataclass(frozen=True)
class Fingerprint:
    """`digest` changes whenever the thing may behave differently."""

    digest: str
    without_mixbus: str
    """A digest of all but mixbus's source, which an upgrade leaves as it is."""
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
            own = walk.digest([thing, walk.patches()])[:24]
        except RecursionError:
            own, walk.doubt = "", "its data are nested too deeply to read"
        doubt = "mixbus's source was edited after this process loaded it" if edited else walk.doubt
        own = uuid.uuid4().hex if doubt else own
        whole = digest([own, sorted(map(source, walk.mixbus_modules))])
        modules, classes = frozenset(walk.modules), frozenset(walk.classes)
        found.append(Fingerprint(whole, own, doubt, modules, classes, tuple(walk.values.values())))
    return found


class _Walk:
    """Digests an object and all that it refers to, and notes the user's code on the way."""

    def __init__(self, source: Callable[[str], str]) -> None:
        self._source = source
        self.doubt: str | None = None
        self.modules: set[str] = set()
        self.mixbus_modules: set[str] = set()
        self.classes: set[type] = set()
        self.values: dict[tuple[str, str, str], Value] = {}
        self._met: dict[int, tuple[Any, str]] = {}  # holds each value, so that no id is reused
        self._effects: dict[str, list[Any]] = {}
        self._registered = defaultdict[str, list[type]](list)
        for registry in REGISTRIES.values():
            for name, cls in registry.items():
                self._registered[name.lower()] += [] if is_built_in(cls) else [cls]

    def digest(self, value: Any) -> str:
        # Code can reach a plug-in through its name alone, as in solve(problem, "mine").
        if type(value) is str and (named := self._registered.get(value.partition("[")[0].lower())):
            return repr(value) + "".join(map(self.digest, named))
        if type(value) in _PLAIN:
            return repr(value)
        if type(value) is bytes:
            return hashlib.sha256(value).hexdigest()
        if id(value) not in self._met:
            self._met[id(value)] = value, f"cycle {len(self._met)}"
            parts = ",".join([type(value).__name__, *map(self.digest, self._parts(value))])
            self._met[id(value)] = value, self.digest(parts.encode(errors="backslashreplace"))
        return self._met[id(value)][1]

    def patches(self) -> list[Any]:
        """What plug-in files have assigned into mixbus or a library, which anything may meet."""
        return [
            self._with_values(effect, module)
            for module in LOADED_FILES
            for effect in side_effects(source_of(module)[0])
            if effect.is_patch
        ]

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
        if isinstance(value, _WITHOUT_EFFECT) or _is_log(value) or id(value) in _GLOBAL_GENERATORS:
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
        elif isinstance(value, FunctionType):  # functools.wraps gives it another's names
            module, name = value.__globals__.get("__name__", "__main__"), value.__code__.co_qualname
        else:
            is_made_here = not value.__module__ or _is_mislabelled(value)
            module, name = "__main__" if is_made_here else value.__module__, value.__qualname__
        if is_mixbus(module) or is_library(module):
            if is_mixbus(module):  # A class may move to another module in an upgrade.
                self.mixbus_modules.add(module)
                parts = [name or module]
            else:
                parts = [module, name, _version(module.partition(".")[0])]
            is_closure = isinstance(value, FunctionType) and value.__closure__
            return [*parts, value.__closure__] if is_closure and "<locals>" in name else parts
        if str(getattr(sys.modules.get(module), "__file__", "")).endswith((".so", ".pyd")):
            return [module, name, self._source(module)]  # compiled: its file is all that there is
        self.modules.add(module)
        if isinstance(value, FunctionType):
            return [name, self._side_effects(module), *self._function(value)]
        members = {
            key: member
            for key, member in vars(value).items()
            if key not in _INCIDENTAL_MEMBERS
            if not key.startswith("__") or _is_method(member) or type(member) in _PLAIN
        }
        self._note(module, name, members)
        if isinstance(value, ModuleType):
            return [self._side_effects(module), members]
        self.classes.add(value)
        # pydantic moves the defaults of fields and private attributes out of the class's body.
        fields = getattr(value, "model_fields", {}) | getattr(value, "__private_attributes__", {})
        fields |= getattr(value, "__dataclass_fields__", {})
        defaults = {
            key: (field.default, field.default_factory, getattr(field, "metadata", None))
            for key, field in fields.items()
        }
        return [name, self._side_effects(module), type(value), value.__bases__, members, defaults]

    def _side_effects(self, module: str) -> list[Any]:
        """What loading the user's module did to others, with the values that it used for that."""
        if module not in self._effects:
            effects = side_effects(source_of(module)[0])
            self._effects[module] = [self._with_values(effect, module) for effect in effects]
        return self._effects[module]

    @staticmethod
    def _with_values(effect: SideEffect, module: str) -> list[Any]:
        loaded = vars(sys.modules[module]) if module in sys.modules else {}
        return [effect.code, *map(loaded.get, effect.names)]

    def _note(self, module: str, owner: str, members: dict[str, Any]) -> None:
        for name, value in members.items():
            is_code = callable(value) or isinstance(value, ModuleType) or hasattr(value, "__get__")
            if not is_code and not name.startswith("__") and name != "model_config":
                self.values[module, owner, name] = Value(module, owner, name, value)

    def _function(self, function: FunctionType) -> list[Any]:
        code, module = function.__code__, function.__globals__.get("__name__", "__main__")
        instructions, used = list(_instructions(code)), {}
        members = []
        for instruction, following in pairwise(instructions):
            name = instruction.argval
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                if member := self._member_read(function.__globals__.get(name), following):
                    members.append(member)
                elif name in function.__globals__:
                    used[name] = function.__globals__[name]
                elif name in ("globals", "eval", "exec"):
                    self.doubt = f"{function.__qualname__} calls {name}(), which can read anything"
        self._note(module, "", used)
        names = {each.argval for each in instructions if each.opcode in dis.hasname}
        modules = list(_imports(instructions, function.__globals__.get("__package__") or ""))
        whole_file = self._source(module) if names & _REFLECTION else ""
        if names & _REFLECTION:  # Any text in it may name a module.
            texts = (each.argval for each in instructions if each.opname == "LOAD_CONST")
            modules += [text for text in texts if isinstance(text, str) and _MODULE.fullmatch(text)]
        imported = [self._imported(name) for name in modules if not is_library(name)]
        if function.__doc__ and code.co_consts[:1] == (function.__doc__,):
            code = code.replace(co_consts=(None, *code.co_consts[1:]))
        state = function.__defaults__, function.__kwdefaults__, function.__closure__, vars(function)
        return [code, *state, used, members, imported, whole_file]

    def _member_read(self, holder: Any, step: dis.Instruction) -> list[Any]:
        """If the step reads one name from a user's module, that alone counts, and not the rest."""
        if not isinstance(holder, ModuleType) or step.opname not in ("LOAD_ATTR", "LOAD_METHOD"):
            return []
        module, name = holder.__name__, step.argval
        if is_mixbus(module) or is_library(module) or name not in vars(holder):
            return []
        self.modules.add(module)
        self._note(module, "", {name: vars(holder)[name]})
        return [self._side_effects(module), vars(holder)[name]]

    def _imported(self, module: str) -> list[Any]:
        """A module that a function imports when it is called."""
        found: list[Any] = [] if is_mixbus(module) else [self._source(module)]
        with suppress(Exception):  # a script may have set values in it
            found.append(import_module(module))
        return found


def _imports(instructions: Sequence[dis.Instruction], package: str) -> Iterator[str]:
    """Every name that may be a module that these instructions import."""
    steps = [each for each in instructions if each.opname != "EXTENDED_ARG"]
    for level, members, statement in zip(steps, steps[1:], steps[2:], strict=False):
        if statement.opname == "IMPORT_NAME" and (package or not level.argval):
            with suppress(ImportError):
                base = resolve_name("." * level.argval + statement.argval, package)
                yield from (base, *(f"{base}.{member}" for member in members.argval or ()))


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
    return callable(member) or isinstance(member, classmethod | property | partialmethod)


def _is_log(value: Any) -> bool:
    return isinstance(value, io.IOBase) and (value.closed or not value.readable())
