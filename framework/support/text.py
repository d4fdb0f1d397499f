"""Reading users' text files, however they were saved."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from .errors import InputError

MAX_FILE_BYTES = 20_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949"]


def read_bytes(path: Path) -> bytes:
    """The file's bytes, or an error that says why not."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB for a file.")
    return data


def read_text(path: Path, notes: list[str]) -> str:
    """The file's text with plain line ends. A guessed encoding is added to `notes`."""
    data = read_bytes(path)
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path} is damaged, or not text. Save it again as UTF-8.") from None
        text, encoding = _decode_legacy(data)
        notes.append(
            f"{path.name} is not UTF-8, so it was read as {encoding}. "
            "If a name looks wrong, save the file as UTF-8."
        )
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file. Save it again as UTF-8 text.")
    return unicodedata.normalize("NFC", re.sub(r"\r*\n|\r", "\n", text))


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


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each ASCII character.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """The text of a file that is not valid UTF-8, and the encoding that was assumed."""
    text = data.decode("utf-8", errors="surrogateescape")
    stray, valid = (len(re.findall(kind, text)) for kind in ("[\udc80-\udcff]", "[\xa0-\ud7ff]"))
    if valid > 2 * stray:
        return re.sub("[\udc80-\udcff]", _as_western, text), "UTF-8 with a few cp1252 letters"
    encoding = "cp1252"
    # Western text has single accents inside ASCII words; detectors misjudge so little evidence.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xb3\xb9\xbf][a-z]", data):
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    return data.decode(encoding, errors="replace"), encoding


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", errors="replace")
