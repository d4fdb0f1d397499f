"""A feed's tables, read within limits and with plain errors."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .....framework import InputError
from .....framework.support.arrays import Floats
from .....framework.support.encodings import encoding_of
from .....framework.support.text import blocks, opened
from .....problems.readers.parsing.containers import (
    ZIP,
    files_in,
    opened_entry,
    opened_zip,
    unpacking,
)

MAX_BYTES = 2_000_000_000
WEEK = "monday tuesday wednesday thursday friday saturday sunday"
_FILES = (
    "board_alight calendar calendar_dates feed_info frequencies ride_feed_info routes shapes "
    "stop_times stops trips"
)


class _File(NamedTuple):
    size: int
    open: Callable[[], Any]


def table_names(path: Path) -> set[str]:
    """Those of any feed's files in a folder or a zip, without `.txt`."""
    with _files(path) as files:
        return set(files)


class Feed:
    """Its tables hold text, and a blank is NaN. Any other text, even `NA`, is a value."""

    def __init__(self, path: Path, files: dict[str, _File]) -> None:
        self.path, self._files = path, files

    def table(self, name: str, needed: str, optional: str = "") -> pd.DataFrame:
        """These columns of a file, which are named with spaces between. A missing file is empty."""
        wanted = [*needed.split(), *optional.split()]
        table = self._read(name, wanted) if name in self._files else pd.DataFrame()
        if len(table) and (missing := [key for key in needed.split() if key not in table]):
            raise InputError(f"{self.path}: {name}.txt has no column {missing[0]}. Is it GTFS?")
        return table.reindex(columns=wanted).astype(object)

    def route_names(self) -> "pd.Series[str]":
        """By `route_id`."""
        routes = self.table("routes", "route_id", "route_short_name route_long_name")
        names = routes["route_short_name"].fillna(routes["route_long_name"])
        return names.fillna(routes["route_id"]).set_axis(routes["route_id"].tolist())

    def _read(self, name: str, wanted: list[str]) -> pd.DataFrame:
        with self._files[name].open() as file:
            try:
                encoding, errors = encoding_of(blocks(file), self.path, [], None)
            except InputError:  # Only names can have such letters, and no figure rests on them.
                encoding, errors = "cp1252", "replace"
        with self._files[name].open() as file:
            try:
                table = pd.read_csv(
                    file,
                    encoding=encoding,
                    encoding_errors=errors.replace("surrogateescape", "replace"),
                    usecols=lambda heading: str(heading).strip().lower() in wanted,
                    dtype=object,
                    na_filter=False,
                    index_col=False,
                    skipinitialspace=True,
                )
            except pd.errors.EmptyDataError:
                return pd.DataFrame()
        return pd.DataFrame({key.strip().lower(): _stripped(table[key]) for key in table.columns})


@contextmanager
def opened_feed(path: Path) -> Iterator[Feed]:
    """The feed. Within the block, an error in reading it becomes an `InputError`."""
    if not path.exists():
        raise InputError(f"Cannot read {path}: No such file or directory. Check the path.")
    with _files(path) as files:
        if missing := [
            key for key in ("stops", "trips", "stop_times", "routes") if key not in files
        ]:
            raise InputError(
                f"{path} has no {missing[0]}.txt. Give a GTFS feed, as a zip or a folder."
            )
        if sum(file.size for file in files.values()) > MAX_BYTES:
            raise InputError(f"{path} unpacks to over the limit of {MAX_BYTES // 10**6:,} MB.")
        try:
            yield Feed(path, files)
        except InputError:
            raise
        except (ValueError, LookupError, AttributeError) as error:
            raise InputError(f"{path} is not a valid GTFS feed ({error}). Get it again.") from None


def hours_of(times: "pd.Series[Any]") -> Floats:
    """From `HH:MM:SS`, which may pass 24:00. A blank is NaN."""
    codes, texts = pd.factorize(times)
    hours = [sum(int(n) / 60**at for at, n in enumerate(text.split(":"))) for text in texts]
    return np.append(hours, np.nan)[codes]


def _stripped(column: "pd.Series[Any]") -> "pd.Series[Any]":
    codes, texts = pd.factorize(column)
    values = np.array([*(text.strip() or np.nan for text in texts), np.nan], object)
    return pd.Series(values[codes], dtype=object)


@contextmanager
def _files(path: Path) -> Iterator[dict[str, _File]]:
    """A feed's files by name, without `.txt`. There are none unless it is a folder or a zip."""
    found: list[tuple[str, _File]] = []
    with ExitStack() as stack:
        if path.is_dir():
            for file in path.glob("*.txt"):
                found.append(
                    (file.name, _File(file.stat().st_size, partial(opened, file, MAX_BYTES)))
                )
        elif path.is_file() and _is_zip(path):
            stack.enter_context(unpacking(path))
            archive = stack.enter_context(opened_zip(path, path))
            for entry in files_in(archive):
                file = _File(entry.file_size, partial(opened_entry, archive, entry, path))
                found.append((PurePosixPath(entry.filename).name, file))
        files = {}
        for name, file in found:
            if name.endswith(".txt") and (table := name.removesuffix(".txt")) in _FILES.split():
                if table in files:
                    raise InputError(f"{path} has more than one {name}. Give it one feed.")
                files[table] = file
        yield files


def _is_zip(path: Path) -> bool:
    with opened(path, MAX_BYTES) as file:
        return file.read(len(ZIP)) == ZIP
