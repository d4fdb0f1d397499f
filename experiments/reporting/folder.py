"""An output folder, in which mixbus replaces only files that it wrote itself."""

import json
import logging
import os
from collections.abc import Mapping, Set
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
        ours = self._written()
        for name in names:
            if name not in ours and (self.path / name).exists():
                raise InputError(
                    f"{self.path / name} exists, and `mixbus {self._command}` did not write it. "
                    "Move it, or choose another folder."
                )

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write these files in place of the folder's earlier report."""
        self.require_ours(list(files))
        earlier = self._written()
        if earlier:
            _log.info("Replacing the earlier report in %s.", self.path)
        self._record(earlier | set(files))
        for name, content in files.items():
            write_atomically(self.path / name, content)
        for name in earlier - set(files):
            if (self.path / name).resolve().is_relative_to(self.path.resolve()):
                (self.path / name).unlink(missing_ok=True)
        self._record(set(files))

    def _written(self) -> set[str]:
        file = self.path / (_FILE_LIST if (self.path / _FILE_LIST).exists() else _HIDDEN_FILE_LIST)
        try:
            listed = json.loads(file.read_bytes())
            return set(listed["files"]) if listed["command"] == self._command else set()
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return set()

    def _record(self, names: set[str]) -> None:
        listed = {"command": self._command, "files": sorted(names)}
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
