"""An output folder, in which mixbus replaces only files that it wrote itself."""

import json
import logging
import os
import tempfile
from collections.abc import Mapping, Set
from contextlib import suppress
from pathlib import Path

from ...framework import InputError

_FILE_LIST = "mixbus-files.json"  # not hidden, or `cp -r old/* new` would leave it behind
_HIDDEN_FILE_LIST = ".mixbus-files.json"  # its name in the first release
_log = logging.getLogger("mixbus")


class OutputFolder:
    """A command's output folder. It is checked at once, so that a command can refuse early.

    `known` names files that the command is known to have written, should the list be missing.
    """

    def __init__(
        self, path: str | os.PathLike[str], command: str, known: Set[str] = frozenset()
    ) -> None:
        self.path, self._command = Path(path), command
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {path}: {error.strerror}. Choose another."
            ) from None
        if not os.access(self.path, os.W_OK):
            raise InputError(f"Cannot write to the folder {path}. Choose another.")
        if known and not self._written():
            self._record(set(known))
        self.require_ours(["report.html"])

    def require_ours(self, names: list[str]) -> None:
        """Refuse if any of these files is there and was not written by this command."""
        if not self._has_damaged_list() and (in_the_way := self._in_the_way(names)):
            raise InputError(
                f"{self.path / in_the_way[0]} exists, and `mixbus {self._command}` did not write "
                "it. Move it, or choose another folder."
            )

    @property
    def stamp(self) -> str | None:
        """The one that the latest finished `write` was given."""
        with suppress(OSError, ValueError, AttributeError):
            return json.loads(self._list_file().read_bytes()).get("stamp")
        return None

    def write(self, files: Mapping[str, bytes], stamp: str | None = None) -> None:
        """Write these files in place of the folder's earlier report."""
        self.require_ours(list(files))
        if in_the_way := self._in_the_way(list(files)):
            self._move_aside(in_the_way)
        earlier = self._written()
        if earlier:
            _log.info("Replacing the earlier report in %s.", self.path)
        self._record(earlier | set(files))
        for name, content in files.items():
            write_atomically(self.path / name, content)
        for name in earlier - set(files):
            if (self.path / name).resolve().is_relative_to(self.path.resolve()):
                (self.path / name).unlink(missing_ok=True)
        self._record(set(files), stamp)

    def _in_the_way(self, names: list[str]) -> list[str]:
        ours = self._written()
        return [name for name in names if name not in ours and (self.path / name).exists()]

    def _move_aside(self, names: list[str]) -> None:
        """With a damaged list, nothing says whose these files are, so they are kept."""
        aside = Path(tempfile.mkdtemp(prefix="replaced-", dir=self.path))
        for name in names:
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).replace(aside / name)
        _log.warning("%s was damaged, so the files in the way are now in %s.", _FILE_LIST, aside)

    def _written(self) -> set[str]:
        command, files = self._listed() or ("", set())
        return files if command == self._command else set()

    def _has_damaged_list(self) -> bool:
        return self._list_file().exists() and self._listed() is None

    def _listed(self) -> tuple[str, set[str]] | None:
        """The command that wrote the folder, and its files; None without a readable list."""
        try:
            listed = json.loads(self._list_file().read_bytes())
            return listed["command"], set(listed["files"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None

    def _list_file(self) -> Path:
        return self.path / (_FILE_LIST if (self.path / _FILE_LIST).exists() else _HIDDEN_FILE_LIST)

    def _record(self, names: set[str], stamp: str | None = None) -> None:
        listed = {"command": self._command, "files": sorted(names), "stamp": stamp}
        write_atomically(self.path / _FILE_LIST, json.dumps(listed, indent=1).encode())


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that a crash or a full disk leaves it either complete or unchanged."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
