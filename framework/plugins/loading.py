"""Plug-ins that are single files."""

import atexit
import hashlib
import linecache
import re
import sys
import tempfile
import traceback
from dataclasses import dataclass
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from ..support.errors import InputError
from ..support.text import read_bytes
from .registry import all_or_nothing, forget_module, load_installed_plugins


@dataclass(frozen=True)
class PluginFile:
    """A plug-in's text as it was loaded. Workers get this, so they need not see the file."""

    path: str
    source: str

    @property
    def module_name(self) -> str:
        # Never the bare file name: a user's random.py or problems.py must shadow nothing.
        stem = re.sub(r"\W", "_", Path(self.path).stem)
        return f"_plugin_{stem}_{hashlib.sha256(self.path.encode()).hexdigest()[:8]}"

    def run(self) -> None:
        """Execute the text as a module, unless this very text is loaded already."""
        if LOADED_FILES.get(self.module_name) == self:
            return
        load_installed_plugins()
        module = sys.modules[self.module_name] = ModuleType(self.module_name)
        module.__file__ = self.path
        linecache.checkcache(self.path)
        try:
            with all_or_nothing():
                forget_module(self.module_name)
                exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            raise InputError(f"Plug-in {self._place(error)}: {_reason(error)}") from error
        LOADED_FILES[self.module_name] = self

    def _place(self, error: BaseException) -> str:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == self.path]
        if isinstance(error, SyntaxError) and error.filename == self.path:
            lines = [error.lineno]
        return f"{self.path}, line {lines[-1]}" if lines else self.path


LOADED_FILES: dict[str, PluginFile] = {}


def load_plugin(path: str | Path) -> None:
    """Run a Python file, so that what it registers becomes available.

    Args:
        path: The file. It is code, so load only what you trust.

    Raises:
        InputError: If it cannot be read, or fails as it runs.
    """
    try:
        source = decode_source(read_bytes(Path(path)))
    except (SyntaxError, UnicodeDecodeError):
        raise InputError(f"Plug-in {path} is not UTF-8 text. Save it as UTF-8.") from None
    plugin = PluginFile(str(Path(path).resolve()), source)
    plugin.run()
    # A process that the plug-in starts, as for a pool, must be able to import it by name.
    stub = Path(_stub_folder().name) / f"{plugin.module_name}.py"
    stub.write_text(f"from {__name__} import PluginFile\n{plugin!r}.run()\n", encoding="utf-8")


def blame_plugin(error: BaseException) -> str | None:
    """A message for an error that came out of a plug-in file; None for any other."""
    files = {plugin.path: plugin for plugin in LOADED_FILES.values()}
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in files:
            return f"Plug-in {files[frame.filename]._place(error)}: {_reason(error)}"
    return None


@cache
def _stub_folder() -> tempfile.TemporaryDirectory[str]:
    """A folder on the import path, which child processes inherit."""
    folder = tempfile.TemporaryDirectory(prefix="mixbus-plugins-")
    atexit.register(folder.cleanup)
    sys.path.append(folder.name)
    return folder


def _reason(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
