"""A table's bytes, whether they are a file of their own, or are packed in zip or gzip."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from ....framework.support.text import MAX_FILE_BYTES, blocks, opened
from ....framework.support.wording import quoted, suggest
from .questions import Context, flag, likeliest_first
from .vocabulary import matching

PLAIN_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
PACKED_SUFFIXES = (".zip", ".gz")

_GZIP = b"\x1f\x8b"
_OF_A_WORKBOOK = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
_DAMAGED = (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error)


def files_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without folders, and the hidden files that macOS adds."""
    return [
        entry
        for entry in archive.infolist()
        if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith(".")
    ]


@contextmanager
def unpacked(path: Path, limit: int, context: Context) -> Iterator[tuple[BinaryIO, bool]]:
    """The table's bytes, and whether --sheet went to choosing it among the files of a zip."""
    with ExitStack() as stack:
        file: Any = stack.enter_context(opened(path, limit))
        start, is_chosen = file.read(2), False
        file.seek(0)
        try:
            if start == _GZIP:
                file = stack.enter_context(gzip.open(file))
            elif start == b"PK" and zipfile.is_zipfile(file):
                archive = stack.enter_context(zipfile.ZipFile(file))
                if _OF_A_WORKBOOK.isdisjoint(archive.namelist()):
                    entry, is_chosen = _only_table(archive, context)
                    require_small(entry.file_size, limit, context)
                    file = stack.enter_context(_open(archive, entry, context))
            file.seek(0)
            yield file, is_chosen
        except _DAMAGED as error:
            raise context.error(f"it cannot be unpacked ({error}). Get it again.") from None


def line_counts(file: BinaryIO, limit: int, context: Context) -> Iterator[int]:
    """The lines so far, after each block. What is too large is refused on the way."""
    size = lines = since_line_end = 0
    for block in blocks(file):
        require_small(size := size + len(block), limit, context)
        since_line_end = 0 if b"\n" in block or b"\r" in block else since_line_end + len(block)
        if since_line_end > MAX_FILE_BYTES:
            raise context.error(f"it has a line of over {MAX_FILE_BYTES:,} letters. Mend it.")
        yield (lines := lines + block.count(b"\n"))


def require_small(size: int, limit: int, context: Context) -> None:
    if size > limit:
        raise context.error(f"it unpacks to over the limit of {limit // 10**6:,} MB.")


def _only_table(archive: zipfile.ZipFile, context: Context) -> tuple[zipfile.ZipInfo, bool]:
    tables = {
        entry.filename: entry
        for entry in sorted(files_in(archive), key=lambda entry: -entry.file_size)
        if entry.filename.lower().endswith((*PLAIN_SUFFIXES, "json"))
        and not PurePosixPath(entry.filename).name.lower().startswith(("readme", "licen"))
    }
    names, wanted = list(tables), context.answers.sheet
    if not names:
        raise context.error("the zip holds no table. Give a CSV file, or a workbook.")
    if len(names) == 1:
        return tables[names[0]], wanted is not None and bool(matching(wanted, names))
    if wanted is not None and not (names := matching(wanted, names)):
        raise context.error(f"the zip has no file {wanted!r}. {suggest(wanted, tables)}")
    if len(names) > 1:
        choices = {"To take one": flag("sheet", likeliest_first(names)[0])}
        raise context.error(f"the zip holds several tables: {quoted(names)}.", choices)
    return tables[names[0]], True


def _open(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, context: Context) -> Any:
    try:
        return archive.open(entry)
    except RuntimeError as error:  # a password, or a method of packing that Python lacks
        raise context.error(f"it cannot be unpacked ({error}). Unpack it yourself.") from None
