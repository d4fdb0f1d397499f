"""Carrying code and objects to workers, which may not see the files or the notebook they are in."""

import pickle
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from importlib import import_module
from itertools import product
from typing import Any, Generic, NamedTuple, TypeVar

from ....framework import InputError
from ....framework.plugins.fingerprint import Fingerprint, Value, fingerprints
from ....framework.plugins.loading import LOADED_FILES, PluginFile
from ....framework.plugins.registry import REGISTRIES
from ....framework.plugins.sources import (
    LOADED_DIGEST,
    installed_digest,
    is_users_own,
    source_digests,
)

T = TypeVar("T")


class Unsendable(InputError):
    """Something that a worker would need cannot be pickled."""


class Payload(Generic[T]):
    """An object that is pickled once, and unpickled only when a worker is ready to open it.

    Args:
        content: The object.
        modules: The user's modules whose code must travel with it.
        otherwise: Makes the object anew. It is sent instead, if the object cannot be.
    """

    def __init__(
        self, content: T, modules: Iterable[str] = (), otherwise: Callable[[], T] | None = None
    ) -> None:
        self._content = content
        self._modules = list(modules)
        self._otherwise = otherwise
        self._packed: bytes | None = None
        self.serial = uuid.uuid4().hex
        """The same in every copy of the payload."""

    def __getstate__(self) -> dict[str, Any]:
        return {"_packed": self.pack(), "serial": self.serial}

    def open(self) -> T:
        """The object itself; on a worker, a copy that is kept for the next few openings."""
        return self._content if "_content" in vars(self) else _unpack(self.serial, self.pack())

    def pack(self) -> bytes:
        """The pickle, or else `Unsendable`."""
        if self._packed is None:
            own = {name for name in self._modules if is_users_own(name)} - set(LOADED_FILES)
            reason = None
            # If a module cannot be pickled whole, the worker may still be able to import it.
            for make, modules in product((None, self._otherwise), (own, set[str]())):
                try:
                    content = self._content if make is None else _Made(make)
                    self._packed = _dumps(content, modules)
                    break
                except Exception as error:
                    reason = reason or error
            else:
                raise Unsendable(f"Some code or data cannot be sent to workers ({reason}).")
        return self._packed


class _Made(NamedTuple):
    """Unpickles as what `make` returns."""

    make: Callable[[], Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.make, ()


def _dumps(content: Any, by_value: set[str]) -> bytes:
    import cloudpickle

    names = (by_value & sys.modules.keys()) - cloudpickle.list_registry_pickle_by_value()
    try:
        for name in names:
            cloudpickle.register_pickle_by_value(sys.modules[name])
        return cloudpickle.dumps(content)
    finally:
        for name in names:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


@lru_cache(maxsize=2)
def _unpack(serial: str, packed: bytes) -> Any:
    return pickle.loads(packed)


@dataclass(frozen=True)
class WorkerSetup:
    """What a worker process is given before any work. A process is reused for an equal setup."""

    mixbus: str
    codes: tuple[str, ...]
    """The digests of the user's code, which a process cannot unload once it has run."""
    files: tuple[PluginFile, ...]
    installed: tuple[tuple[str, str], ...]
    """Each module of an installed plug-in, and the digest of its source."""
    classes: Payload[list[tuple[str, str, Any]]] = field(compare=False)
    values: tuple[tuple[Value, str], ...] = field(compare=False)
    """The data that the code reads, each in a payload and with its digest."""

    @classmethod
    def of(cls, needed: Sequence[Fingerprint]) -> "WorkerSetup":
        """The setup that lets a worker rebuild the things with these fingerprints."""
        modules = {module for found in needed for module in found.modules}
        classes = {cls for found in needed for cls in found.classes}
        registered = [
            (kind, name, entry)
            for kind, registry in REGISTRIES.items()
            for name, entry in registry.items()
            if entry in classes and entry.__module__ not in LOADED_FILES
        ]
        return cls(
            installed_digest(),
            tuple(found.digest for found in needed if found.modules),
            tuple(LOADED_FILES.values()),
            tuple(
                (name, source_digests()(name)) for name in sorted(modules) if not is_users_own(name)
            ),
            Payload(registered, modules),
            tuple(_packed_values(needed, modules)),
        )

    def install(self) -> None:
        """Check that this process has the sender's code, and register the plug-ins in it."""
        if self.mixbus != LOADED_DIGEST:
            raise InputError(
                "A worker has another mixbus than this one, which could change the results. "
                "Install the same one everywhere, and restart the workers."
            )
        for module, digest in self.installed:
            if source_digests()(module) != digest:
                raise InputError(
                    f"A worker lacks the plug-in {module}, or has another version of it. "
                    "Install the same one everywhere, and restart the workers."
                )
        for file in self.files:
            try:
                file.run()
            except InputError as error:
                raise InputError(
                    f"On a worker: {error}. Workers run a plug-in file afresh, so read its data "
                    "in a problem's __init__, or put the data where they can."
                ) from None
        for kind, name, entry in self.classes.open():
            REGISTRIES[kind].register(name)(entry)
        self._match_values()

    def _match_values(self) -> None:
        """A module that ran afresh here may have drawn or read other data than the sender's."""
        held = []
        for value, digest in self.values:
            with suppress(Exception):  # a module that cannot be imported here was sent whole
                path = filter(None, value.owner.split("."))
                holder = reduce(getattr, path, import_module(value.module))
                held.append((holder, getattr(holder, value.name, None), value, digest))
        ours = fingerprints(here for _, here, _, _ in held)
        for (holder, _, value, digest), found in zip(held, ours, strict=True):
            if found.digest != digest:
                setattr(holder, value.name, value.value.open())


def _packed_values(needed: Sequence[Fingerprint], modules: set[str]) -> Iterator[tuple[Value, str]]:
    """A script's values need no sending: they travel within its functions."""
    by_name = {value[:3]: value for found in needed for value in found.values}
    values = [v for v in by_name.values() if v.module != "__main__" and "<locals>" not in v.owner]
    for value, found in zip(values, fingerprints(v.value for v in values), strict=True):
        payload = Payload(value.value, modules)
        with suppress(Unsendable):
            if not found.doubt and payload.pack():
                yield value._replace(value=payload), found.digest
