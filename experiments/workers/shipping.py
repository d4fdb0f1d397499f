"""Carrying plug-ins to workers, which may not see the files or the notebook they came from."""

import pickle
import sys
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ...framework.plugins.loading import LOADED_FILES, PluginFile
from ...framework.plugins.registry import (
    REGISTRIES,
    checkpoint,
    is_built_in,
    load_installed_plugins,
)
from ...framework.plugins.sources import is_users_own

_THIS_PROCESS = uuid.uuid4().hex


@dataclass(frozen=True)
class Extensions:
    """Plug-in files as text, and classes registered in any other way as a pickle."""

    origin: str
    files: tuple[PluginFile, ...]
    classes: bytes | Exception

    @classmethod
    def needed_for(cls, used: Iterable[type]) -> "Extensions":
        import cloudpickle

        entries = [
            (kind, name, entry)
            for kind, registry in REGISTRIES.items()
            for name, entry in registry.items()
            if entry in used and not is_built_in(entry) and entry.__module__ not in LOADED_FILES
        ]
        modules = {sys.modules.get(entry.__module__) for _, _, entry in entries}
        by_value = [module for module in modules if module and is_users_own(module.__name__)]
        for module in by_value:
            cloudpickle.register_pickle_by_value(module)
        try:
            classes = cloudpickle.dumps(entries)
        except (pickle.PicklingError, TypeError) as error:
            classes = error  # harmless unless another process needs them
        finally:
            for module in by_value:
                cloudpickle.unregister_pickle_by_value(module)
        return cls(_THIS_PROCESS, tuple(LOADED_FILES.values()), classes)

    def install(self) -> None:
        """Register them in a worker, in place of any that an earlier study left there."""
        if self.origin == _THIS_PROCESS or _worker.installed == self:
            return
        if isinstance(self.classes, Exception):
            raise RuntimeError(
                f"A plug-in cannot be sent to workers ({self.classes}). Use one job."
            )
        _worker.reset()
        for file in self.files:
            file.run()
        for kind, name, entry in pickle.loads(self.classes):
            REGISTRIES[kind].register(name)(entry)
        _worker.installed = self


class _Worker:
    """What this process has been sent. A cluster's workers outlive a study."""

    def __init__(self) -> None:
        self.installed: Extensions | None = None
        self._restore: Callable[[], None] | None = None

    def reset(self) -> None:
        load_installed_plugins()
        self.installed, self._restore = None, self._restore or checkpoint()
        LOADED_FILES.clear()
        self._restore()


_worker = _Worker()
