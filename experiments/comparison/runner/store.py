"""A study's folder: `study.json`, and a file per finished run, named after all of its inputs."""

import json
import logging
from collections.abc import Iterator, Set
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ....framework import InputError
from ...reporting.folder import write_atomically
from .format_1 import upgraded
from .records import Failure, Manifest, Record, RunRecord, from_json, to_json

FORMAT_VERSION = 3
"""Format 3 lets a record lack what an outside result does not give, such as its trace."""

STUDY, TRIALS = "study.json", "trials.json"

_EARLIER = "earlier"

_log = logging.getLogger("mixbus")


class Store:
    """`manifest` names the file that lists the runs: a study's, or a tuning's."""

    def __init__(self, folder: Path, manifest: str = STUDY) -> None:
        self.folder = folder
        self._manifest, self._records = folder / manifest, folder / "store"
        place = folder.resolve()
        if place.parent.name == _EARLIER and not self._records.exists():
            self._records = place.parent.parent / "store"  # A study that was set aside shares it.

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other commands out. The system drops the lock if this process is killed."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.folder / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"Another study is running in {self.folder}. Wait for it, or choose another folder."
            ) from None
        try:
            for partial in self._records.glob(".*.partial"):
                partial.unlink()
            yield
        finally:
            lock.release()

    def read_manifest(self) -> Manifest | None:
        """None if the folder holds no study."""
        if not self._manifest.is_file():
            return None
        manifest = self._read(self._manifest)
        if manifest is None or not manifest.keys() >= {"runs", "problems", "algorithms"}:
            raise InputError(
                f"{self._manifest} is damaged, or is not a study's. Move it away, or choose "
                "another folder; finished runs are used either way."
            )
        return upgraded(manifest) if manifest["format_version"] == 1 else manifest

    def read_study(self) -> tuple[Manifest, dict[str, Record]]:
        """The manifest, and by key the records of all its tasks that have been tried."""
        manifest = self.read_manifest()
        if manifest is None:
            raise InputError(
                f"{self.folder} holds no study.json. Give the folder that a study wrote."
            )
        keys = [run["key"] for run in manifest["runs"]]
        keys += [problem["reference"] for problem in manifest["problems"] if problem["reference"]]
        return manifest, {key: record for key in keys if (record := self.load(key))}

    def earlier_folders(self) -> list[Path]:
        """Those of the studies that were set aside, the latest first."""
        found = [path.parent for path in self.folder.glob(f"{_EARLIER}/*/{STUDY}")]
        numbered = [folder for folder in found if folder.name.isdecimal()]
        return sorted(numbered, key=lambda folder: -int(folder.name))

    def manifests(self) -> Iterator[Manifest]:
        """The folder's own, and then those of the studies that were set aside."""
        yield from filter(None, [self.read_manifest()])
        for folder in self.earlier_folders():
            with suppress(InputError):  # A damaged one must not block the present study.
                yield from filter(None, [Store(folder).read_manifest()])

    def set_aside_unless_within(self, keys: Set[str]) -> None:
        """Copy the folder's study to `earlier/`, if it has finished runs under other keys."""
        earlier = self.read_manifest() or {"runs": []}
        gone = {run["key"] for run in earlier["runs"]} - keys
        if dropped := sum(isinstance(self.load(key), RunRecord) for key in gone):
            number = 1
            while (archive := self.folder / _EARLIER / str(number)).exists():
                number += 1
            for name in (STUDY, "runs.csv"):
                if (self.folder / name).is_file():
                    write_atomically(archive / name, (self.folder / name).read_bytes())
            _log.warning(
                "The study has changed, or its code has: %s of its earlier runs no longer apply. "
                "They stay in %s, and the earlier study still opens from %s.",
                f"{dropped:,}", self._records, archive,
            )  # fmt: skip

    def write_manifest(self, manifest: Manifest) -> None:
        self._write(self._manifest, manifest)

    def load(self, key: str) -> Record | None:
        """None if the record is missing or damaged."""
        data = self._read(self._records / f"{key}.json")
        return from_json(data) if data and data.get("key") == key else None

    def finished(self, key: str) -> Record | None:
        """The record, unless it is missing, damaged, without its trace or that of a failure."""
        record = self.load(key)
        lacks_trace = isinstance(record, RunRecord) and record.trace is None
        return None if lacks_trace or isinstance(record, Failure) else record

    def save(self, record: Record) -> None:
        self._write(self._records / f"{record.key}.json", to_json(record))

    def _write(self, path: Path, data: dict[str, Any]) -> None:
        text = json.dumps(data | {"format_version": FORMAT_VERSION}, separators=(",", ":"))
        write_atomically(path, text.encode())

    def _read(self, path: Path) -> dict[str, Any] | None:
        try:
            data = json.loads(path.read_bytes())
            too_new = data["format_version"] > FORMAT_VERSION
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None
        if too_new:
            raise InputError(
                f"{path} has format version {data['format_version']}, and this mixbus reads up to "
                f"{FORMAT_VERSION}. Upgrade mixbus."
            )
        return data
