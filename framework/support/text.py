"""Reading users' text files, however they were saved."""

import codecs
import io
import itertools
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from .errors import InputError

MAX_FILE_BYTES = 20_000_000

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949"]
_MIXED = "UTF-8 with a few cp1252 letters"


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


def read_text(path: Path, notes: list[str]) -> str:
    """The file's text with plain line ends. A guessed encoding is added to `notes`."""
    return "".join(text_blocks(io.BytesIO(read_bytes(path)), path, notes))


def text_blocks(file: BinaryIO, path: Path, notes: list[str]) -> Iterator[str]:
    """As `read_text`, in blocks of whole lines, so that a large file is never held at once."""
    encoding, errors = _encoding(file, path, notes)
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
        raise InputError(f"{path} is damaged, or not text. Save it again as UTF-8.") from None


def read_toml(path: Path, notes: list[str]) -> dict[str, Any]:
    """A TOML file's contents, or an error that shows the line."""
    text = read_text(path, notes)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to read. Check its brackets.") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.rstrip().split("\n")[int(place[1]) - 1 if place else -1 :][:1]
        raise InputError(
            f"{path} is not valid TOML: {error}. Mend the line {''.join(line).strip()[:80]!r}: "
            'text goes in "straight quotes", and numbers have a decimal point and no separators.'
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


def _encoding(file: BinaryIO, path: Path, notes: list[str]) -> tuple[str, str]:
    """The codec, and how it is to treat bytes that do not fit."""
    file.seek(0)
    encoding = _unicode_encoding(file.read(400))
    if encoding != "utf-8":
        return encoding, "strict"
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    for data in itertools.chain(blocks(file), [b""]):
        try:
            decoder.decode(data, final=not data)
        except UnicodeDecodeError:
            encoding = _legacy_encoding(data)
            notes.append(
                f"{path.name} is not UTF-8, so it was read as {encoding}. "
                "If a name looks wrong, save the file as UTF-8."
            )
            return ("utf-8", "surrogateescape") if encoding == _MIXED else (encoding, "replace")
    return "utf-8", "strict"


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each ASCII character.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _legacy_encoding(data: bytes) -> str:
    """A guess, from bytes that are not valid UTF-8."""
    text = data.decode("utf-8", errors="surrogateescape")
    stray, valid = (len(re.findall(kind, text)) for kind in ("[\udc80-\udcff]", "[\xa0-\ud7ff]"))
    if valid > 2 * stray:
        return _MIXED
    encoding = "cp1252"
    # Western text has single accents inside ASCII words; detectors misjudge so little evidence.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xb3\xb9\xbf][a-z]", data):
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    return encoding


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", errors="replace")
