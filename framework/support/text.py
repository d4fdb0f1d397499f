"""Reading users' text files, however they were saved."""

import codecs
import io
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from .encodings import encoding_of
from .errors import InputError

MAX_FILE_BYTES = 20_000_000

_BLOCK = 2**20
_NO_BREAK_SPACES = "[\xa0\u2007\u202f]"


@contextmanager
def opened(path: Path, limit: int = MAX_FILE_BYTES) -> Iterator[BinaryIO]:
    """The file, if it is within `limit` bytes; or an error that says why not."""
    try:
        with path.open("rb") as file:
            if path.stat().st_size > limit:
                raise _too_large(path, limit)
            yield file
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def blocks(file: BinaryIO) -> Iterator[bytes]:
    """The rest of the file, a megabyte at a time."""
    return iter(partial(file.read, _BLOCK), b"")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The file's bytes, or an error that says why not."""
    with opened(path, limit) as file:
        data = file.read(limit + 1)
    if len(data) > limit:  # a pipe has no size until it is read
        raise _too_large(path, limit)
    return data


def read_text(path: Path, notes: list[str], encoding: str | None = None) -> str:
    """The file's text with plain line ends. A guess at the `encoding` is added to `notes`."""
    return "".join(text_blocks(io.BytesIO(read_bytes(path)), path, notes, encoding))


def text_blocks(
    file: BinaryIO, path: Path, notes: list[str], encoding: str | None = None
) -> Iterator[str]:
    """As `read_text`, in blocks of whole lines, so that a large file is never held at once."""
    file.seek(0)
    encoding, errors = encoding_of(blocks(file), path, notes, encoding)
    file.seek(0)
    decoder, rest = codecs.getincrementaldecoder(encoding)(errors), ""
    try:
        for data in blocks(file):
            text = rest + decoder.decode(data)
            # A carriage return at the very end may be the first half of a line end.
            end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
            rest = text[end:]
            if len(rest) > MAX_FILE_BYTES:
                raise InputError(f"{path} has a line of over {MAX_FILE_BYTES:,} letters. Mend it.")
            yield _plain(text[:end], path)
        yield _plain((rest + decoder.decode(b"", final=True)).rstrip("\x00\x1a"), path)
    except UnicodeDecodeError:
        raise InputError(
            f"{path} is damaged, or is not text in {encoding}. Save it again as UTF-8."
        ) from None


def read_toml(path: Path, notes: list[str], encoding: str | None = None) -> dict[str, Any]:
    """A TOML file's contents, or an error that shows the line."""
    text = read_text(path, notes, encoding)
    try:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        # Text that is copied from a web page has these, which TOML allows only within quotes.
        return tomllib.loads(re.sub(_NO_BREAK_SPACES, " ", text))
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to read. Check its brackets.") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.rstrip().split("\n")[int(place[1]) - 1 if place else -1 :][:1]
        advice = (
            'text goes in "straight quotes", and numbers have a decimal point and no separators'
        )
        if str(error).startswith(("Cannot declare", "Cannot overwrite")):
            advice = "it is given earlier in the file too, so keep one of the two"
        raise InputError(
            f"{path} is not valid TOML: {error}. "
            f"Mend the line {''.join(line).strip()[:80]!r}: {advice}."
        ) from None


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path} is over the limit of {limit // 10**6:,} MB for a file.")


def _plain(text: str, path: Path) -> str:
    if "\x00" in text:
        raise InputError(f"{path} is not a text file. Save it again as UTF-8 text.")
    if "\r" in text:
        text = re.sub(r"\r+\n?", lambda end: "\n" * (end[0][-1] == "\n" or len(end[0])), text)
    if text.isascii():
        return text
    text = re.sub("[\udc80-\udcff]", _as_western, text.replace("\ufeff", ""))
    return unicodedata.normalize("NFC", text)


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", errors="replace")
