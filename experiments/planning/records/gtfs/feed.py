"""Opening a feed with partridge, within limits and with plain errors."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from .....framework import InputError
from .....framework.support.arrays import Floats
from .....problems.readers.parsing.containers import files_in

MAX_BYTES = 2_000_000_000
WEEK = "monday tuesday wednesday thursday friday saturday sunday"
_FILES = (
    "board_alight calendar calendar_dates frequencies ride_feed_info routes shapes stop_times "
    "stops trips"
)


def file_sizes(path: Path) -> dict[str, int]:
    """Those of the feed's files in a folder or a zip, by their names without `.txt`."""
    if path.is_dir():
        sizes = {file.name: file.stat().st_size for file in path.glob("*.txt")}
    elif path.is_file() and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            sizes = {PurePosixPath(e.filename).name: e.file_size for e in files_in(archive)}
    else:
        sizes = {}
    return {name: sizes[f"{name}.txt"] for name in _FILES.split() if f"{name}.txt" in sizes}


class Feed:
    """Its tables hold text, and a blank is NaN."""

    def __init__(self, path: Path, folder: Path) -> None:
        import partridge

        self.path, self.folder = path, folder
        self._tables = partridge.load_raw_feed(str(folder))

    def table(self, name: str, needed: str, optional: str = "") -> pd.DataFrame:
        """These columns of a file, which are named with spaces between. A missing file is empty."""
        table: pd.DataFrame = self._tables.get(f"{name}.txt").replace("", np.nan)
        if len(table) and (missing := [key for key in needed.split() if key not in table]):
            raise InputError(f"{self.path}: {name}.txt has no column {missing[0]}. Is it GTFS?")
        return table.reindex(columns=[*needed.split(), *optional.split()]).astype(object)

    def route_names(self) -> "pd.Series[str]":
        """By `route_id`."""
        routes = self.table("routes", "route_id", "route_short_name route_long_name")
        names = routes["route_short_name"].fillna(routes["route_long_name"])
        return names.fillna(routes["route_id"]).set_axis(routes["route_id"].tolist())


@contextmanager
def opened_feed(path: Path) -> Iterator[Feed]:
    """The feed. Within the block, an error in reading it becomes an `InputError`."""
    if not path.exists():
        raise InputError(f"Cannot read {path}: No such file or directory. Check the path.")
    sizes = file_sizes(path)
    if missing := [
        name for name in ("stops", "trips", "stop_times", "routes") if name not in sizes
    ]:
        raise InputError(f"{path} has no {missing[0]}.txt. Give a GTFS feed, as a zip or a folder.")
    if sum(sizes.values()) > MAX_BYTES:
        raise InputError(f"{path} unpacks to over the limit of {MAX_BYTES // 10**6:,} MB.")
    try:
        # Only the files that are needed are copied, since partridge reads every folder within.
        with tempfile.TemporaryDirectory() as folder:
            _copy(path, {f"{name}.txt" for name in sizes}, Path(folder))
            yield Feed(path, Path(folder))
    except InputError:
        raise
    except (ValueError, LookupError, AssertionError, AttributeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is not a valid GTFS feed ({error}). Get it again.") from None


def hours_of(times: "pd.Series[Any]") -> Floats:
    """From `HH:MM:SS`, which may pass 24:00. A blank is NaN."""
    codes, texts = pd.factorize(times)
    hours = [sum(int(n) / 60**at for at, n in enumerate(text.split(":"))) for text in texts]
    return np.append(hours, np.nan)[codes]


def _copy(source: Path, names: set[str], folder: Path) -> None:
    if source.is_dir():
        for name in names:
            shutil.copyfile(source / name, folder / name)
        return
    with zipfile.ZipFile(source) as archive:
        for entry in files_in(archive):
            if (name := PurePosixPath(entry.filename).name) in names:
                if (folder / name).exists():
                    raise InputError(f"{source} has more than one {name}. Give it one feed.")
                with archive.open(entry) as packed, (folder / name).open("wb") as file:
                    shutil.copyfileobj(packed, file)
