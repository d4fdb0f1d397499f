"""Telling a text file's encoding, or else asking which it is."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MIXED = "UTF-8 with a few cp1252 letters"
# Western text has single accents inside ASCII words; detectors misjudge so little evidence.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d\x9f]|[a-z][\xb3\xb9\xbf][a-z]|\xa3[a-z\xc0-\xff]"
)
_LATIN = r"(?:[^\W\d_²³¹]|[’°·–—€“”„]){1,3}"  # accents come a few at a time
_ORDINARY = {
    "cp1252": _LATIN,
    "cp1250": _LATIN,
    "cp1251": "[№«]?(?:[\u0400-\u042f\u0490]*[\u0430-\u045f\u0491]*)[»–—]?",
    "cp932": "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+",
    "gbk": "[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]+",
    "cp949": "[\uac00-\ud7a3]+",
}
"""For each code page, what a run of its letters beyond ASCII ordinarily looks like."""
_COMMON_LETTERS = {
    "cp932": re.compile(rb"[\x81-\x98].", re.DOTALL),
    "gbk": re.compile(rb"[\xa1-\xd7][\xa1-\xfe]"),
    "cp949": re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),
}
"""The bytes of the letters in everyday use, which these code pages list first."""
_MOSTLY = 0.9
_ENOUGH_LETTERS = 60  # different ones, for a detector to tell one script from another


def encoding_of(
    blocks: Iterator[bytes], path: Path, notes: list[str], given: str | None
) -> tuple[str, str]:
    """The codec, and how it is to treat bytes that do not fit. A guess is added to `notes`."""
    if given is not None:
        try:
            b"a".decode(given, "ignore")
        except LookupError:
            raise InputError(f"There is no encoding {given!r}. Try one like cp1252.") from None
        return given, "strict"
    first = next(blocks, b"")
    if (encoding := _unicode_encoding(first[:400])) != "utf-8":
        return encoding, "strict"
    decoder = codecs.getincrementaldecoder("utf-8")()
    for data in chain([first], blocks, [b""]):
        try:
            decoder.decode(data, final=not data)
        except UnicodeDecodeError:
            encoding = _legacy_encoding(data, path)
            notes.append(
                f"{path.name} is not UTF-8, so it was read as {encoding}. "
                "If a name looks wrong, give --encoding, or save the file as UTF-8."
            )
            return ("utf-8", "surrogateescape") if encoding == _MIXED else (encoding, "replace")
    return "utf-8", "strict"


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each ASCII character.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _legacy_encoding(data: bytes, path: Path) -> str:
    """From bytes that are not valid UTF-8. It is an error if two scripts are as likely."""
    text = data.decode("utf-8", errors="surrogateescape")
    stray, valid = (len(re.findall(kind, text)) for kind in ("[\udc80-\udcff]", "[\xa0-\ud7ff]"))
    if valid > 2 * stray:
        return _MIXED
    if not _NOT_WESTERN.search(data) or b"\x00" in data:  # what is not text at all is refused later
        return "cp1252"
    words = {name: _words(data, name) for name in _ORDINARY}
    likely = [name for name, decoded in words.items() if _is_ordinary(decoded, name)]
    if len(re.findall(rb"[\x80-\xff][a-z]", data)) > len(words["cp1251"]) / 2:
        likely = [name for name in likely if name != "cp1251"]  # no word mixes the two alphabets
    if len(likely) == 1:
        return likely[0]
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=likely or list(_ORDINARY)).best()
    is_latin = likely == ["cp1252", "cp1250"]
    if best and (is_latin or len(set("".join(words.get(best.encoding, ())))) >= _ENOUGH_LETTERS):
        return best.encoding
    readings = [
        f"If it has {' '.join(words[name][:3])!r:.40}, say --encoding {name}."
        for name in likely or _ORDINARY
    ]
    raise InputError(f"{path} is not UTF-8, and its encoding is in doubt. {' '.join(readings)}")


def _words(data: bytes, encoding: str) -> list[str]:
    """The different runs of letters beyond ASCII."""
    return list(dict.fromkeys(re.findall("[^\x00-\x7f\xa0]+", data.decode(encoding, "replace"))))


def _is_ordinary(words: list[str], encoding: str) -> bool:
    """Whether nearly all are of the code page's script, and in its first table of letters."""
    first_table = _COMMON_LETTERS.get(encoding)
    ordinary = [
        word
        for word in words
        if re.fullmatch(_ORDINARY[encoding], word)
        and (not first_table or all(map(first_table.fullmatch, (c.encode(encoding) for c in word))))
    ]
    return len(ordinary) >= _MOSTLY * len(words)
