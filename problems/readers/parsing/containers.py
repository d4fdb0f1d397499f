"""A table's bytes, whether they are a file of their own, or are packed in zip or gzip."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from ....framework.support.errors import InputError
from ....framework.support.text import MAX_FILE_BYTES, blocks, opened
from ....framework.support.wording import quoted, suggest
from .questions import Context, flag, likeliest_first
from .vocabulary import matching

PLAIN_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
PACKED_SUFFIXES = (".zip", ".gz")

ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_OF_A_WORKBOOK = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
# bzip2 and gzip raise OSError. RuntimeError is for a password, or a method that Python lacks.
_DAMAGED = (zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError, OSError, RuntimeError)


def files_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without folders, and the hidden files that macOS adds."""
    return [
        entry
        for entry in archive.infolist()
        if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith(".")
    ]


@contextmanager
def unpacking(label: object) -> Iterator[None]:
    """Within the block, any damage to an archive becomes one error."""
    try:
        yield
    except (InputError, RecursionError):
        raise
    except _DAMAGED as error:
        raise _cannot_unpack(label, error) from None


def opened_zip(file: BinaryIO | Path, label: object) -> zipfile.ZipFile:
    """The archive, once its list of files has been read."""
    try:
        return zipfile.ZipFile(file)
    except (*_DAMAGED, ValueError) as error:  # ValueError is for a name or a place that is damaged
        raise _cannot_unpack(label, error) from None


def opened_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: object) -> Any:
    """One of its files, to be read within `unpacking`."""
    try:
        return archive.open(entry)
    except (*_DAMAGED, ValueError) as error:
        raise _cannot_unpack(label, error) from None


def _cannot_unpack(label: object, error: Exception) -> InputError:
    reason = str(error)[:80] or "it ends too soon"
    return InputError(
        f"{label}: it cannot be unpacked ({reason}). Get it again, or unpack it yourself."
    )


@contextmanager
def unpacked(path: Path, limit: int, context: Context) -> Iterator[tuple[BinaryIO, bool]]:
    """The table's bytes, and whether --sheet went to choosing it among the files of a zip."""
    with ExitStack() as stack:
        file: Any = stack.enter_context(opened(path, limit))
        start, is_chosen = file.read(4), False
        file.seek(0)
        if start.startswith((_GZIP, ZIP)):
            stack.enter_context(unpacking(context.label))
        if start.startswith(_GZIP):
            file = stack.enter_context(gzip.open(file))
        elif start == ZIP:
            archive = stack.enter_context(opened_zip(file, context.label))
            if _OF_A_WORKBOOK.isdisjoint(archive.namelist()):
                entry, is_chosen = _only_table(archive, context)
                require_small(entry.file_size, limit, context)
                file = stack.enter_context(opened_entry(archive, entry, context.label))
        file.seek(0)
        yield file, is_chosen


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
