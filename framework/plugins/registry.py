"""Names for optimizers, problems and all else that a plug-in can add."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from ..support.errors import InputError
from ..support.wording import suggest

T = TypeVar("T")
C = TypeVar("C", bound=type)

ENTRY_POINT_GROUP = "mixbus.plugins"

REGISTRIES: dict[str, "Registry[Any]"] = {}
_broken_plugins: dict[str, str] | None = None  # None until the installed ones have been loaded


class PluginWarning(UserWarning):
    """An installed plug-in could not be loaded."""


class Registry(Mapping[str, type[T]], Generic[T]):
    """Classes by name, in any case. Built-ins and plug-ins enter by the same decorator.

    It is a mapping, and a name that it lacks raises an `InputError` that suggests the nearest.

    Example:
        >>> from mixbus.problems import OPERATIONS
        >>> OPERATIONS["mfv"].fleets
        ('conventional', 'flexible')
    """

    def __init__(self, kind: str, base: type) -> None:
        self._kind, self._base = kind, base
        self._entries: dict[str, tuple[str, Any]] = {}
        self._replaceable: dict[str, tuple[str, Any]] = {}
        REGISTRIES[kind] = self

    def __repr__(self) -> str:
        return f"<The {self._kind}s: {', '.join(self)}>"

    def register(self, name: str) -> Callable[[C], C]:
        """A class decorator. The first line of the class's docstring is its summary."""
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
            raise InputError(
                f"Cannot name the {self._kind} {name!r}. Write register('name'), "
                "with a letter and then letters, digits, - or _."
            )

        def add(cls: C) -> C:
            if not is_built_in(cls):
                load_installed_plugins()  # first, so that a clash of names is blamed on this class
            self._require_valid(name, cls)
            self._entries[name.lower()] = (name, cls)
            return cls

        return add

    def allow_replacing(self, *names: str) -> None:
        """Let a plug-in take these built-ins' names, which an earlier release left free."""
        self._replaceable |= {name.lower(): self._entries[name.lower()] for name in names}

    def name_of(self, cls: type) -> str:
        """The name under which `cls` is registered, or else its own."""
        return next((name for name, entry in self._entries.values() if entry is cls), cls.__name__)

    def spelling(self, name: str) -> str:
        """The name as it was registered, given it in any case."""
        return self.name_of(self[name])

    def summaries(self) -> dict[str, str]:
        """A line about each entry."""
        return {name: (cls.__doc__ or "").strip().split("\n")[0] for name, cls in self.items()}

    def __getitem__(self, name: str) -> type[T]:
        if name not in self:
            broken = "".join(f" {message}" for message in load_installed_plugins().values())
            raise UnknownName(f"Unknown {self._kind} {name!r}. {suggest(name, self)}{broken}")
        return self._entries[name.lower()][1]

    def __contains__(self, name: object) -> bool:
        load_installed_plugins()
        return isinstance(name, str) and name.lower() in self._entries

    def __iter__(self) -> Iterator[str]:
        load_installed_plugins()
        return iter([name for name, _ in self._entries.values()])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _require_valid(self, name: str, cls: type) -> None:
        what = f"The {self._kind} {name!r}"
        if not issubclass(cls, self._base):
            raise InputError(f"{what} must be a subclass of {self._base.__name__}.")
        if inspect.isabstract(cls):
            missing = ", ".join(sorted(cls.__abstractmethods__))
            raise InputError(f"{what} lacks these methods: {missing}. Define them.")
        _, holder = self._entries.get(name.lower(), (name, cls))
        if is_built_in(holder) and name.lower() in self._replaceable:
            return
        # The same class may come again: notebooks re-run their cells.
        if (holder.__module__, holder.__qualname__) != (cls.__module__, cls.__qualname__):
            raise InputError(
                f"{what} is already registered, by {holder.__module__}.{holder.__qualname__}. "
                "Choose another name."
            )


class UnknownName(InputError, KeyError):
    """A name that no registry holds. Also a KeyError, as a mapping's miss must be."""

    __str__ = InputError.__str__


def is_built_in(cls: type) -> bool:
    """Whether the class is part of mixbus itself."""
    return cls.__module__.startswith("mixbus.")


def checkpoint() -> Callable[[], None]:
    """A function that puts every registry back as it is now, but keeps later built-ins."""
    before = {kind: dict(registry._entries) for kind, registry in REGISTRIES.items()}

    def restore() -> None:
        for kind, registry in REGISTRIES.items():
            built_in = {k: entry for k, entry in registry._entries.items() if is_built_in(entry[1])}
            registry._entries = built_in | registry._replaceable | before.get(kind, {})

    return restore


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Take back what a plug-in registered if it then fails."""
    restore = checkpoint()
    try:
        yield
    except BaseException:
        restore()
        raise


def forget_module(name: str) -> None:
    """Remove what a module registered, before a new version of it runs."""
    for registry in REGISTRIES.values():
        kept = {
            key: entry for key, entry in registry._entries.items() if entry[1].__module__ != name
        }
        registry._entries = kept | {k: v for k, v in registry._replaceable.items() if k not in kept}


def load_installed_plugins() -> dict[str, str]:
    """Import each entry point once, the built-ins first. Returns what went wrong, by name."""
    global _broken_plugins
    if _broken_plugins is None:
        from importlib.metadata import entry_points

        _broken_plugins = {}
        found = entry_points(group=ENTRY_POINT_GROUP)
        for entry in sorted(found, key=lambda e: (not e.value.startswith("mixbus."), e.name)):
            try:
                with all_or_nothing():
                    entry.load()
            except (Exception, SystemExit) as error:
                _broken_plugins[entry.name] = (
                    f"The installed plug-in {entry.name!r} ({entry.value}) is left out, because "
                    f"it failed to load: {type(error).__name__}: {error}"
                )
        for message in _broken_plugins.values():
            warnings.warn(message, PluginWarning, stacklevel=2)
    return _broken_plugins
