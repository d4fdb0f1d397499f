"""The words of headings and titles, and those among them that change what a count means."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

_DAY = (
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?|week ?(?:day|end)s?"
    r"|wk(?:dy?|day|e?nd)|(?:non[- ]?)?(?:school|work(?:ing)?) ?days?|holidays?|m-f"
    r"|wd|mtwt?h?f|(?-i:WE|SS|S[AaUu])"
)
MONTHS = (
    r"jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t(?:ember)?)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_SPAN = r"(?:year|yr|annum|month|mo|mth|week|wk|quarter|season|semester|fortnight)"
# Each is cut from the text in turn, so the longer phrases come first.
_QUALIFIERS = {
    "span": (
        r"\b(?:annual\w*|ye?a?rly|mo?n?thly|(?:bi-?)?we?e?kly|quarterly|seasonal|cumulative|[ymq]td"
        rf"|q[1-4]|p\.a)\b|(?:\b(?:per|a|each|last|this)\s+|/\s*|\b\d{{1,2}}[- ]?)?\b{_SPAN}s?\b"
        r"(?! ?(?:day|end))(?:[- ]to[- ]date)?|\b\d{1,3}[- ]?(?:\w+ ?)?days\b|\b\d+-day\b"
    ),
    "day": rf"\b(?:per\s+|/\s*)?(?:{_DAY})(?:\s*(?:[-–/&]|to)\s*(?:{_DAY}))*\b",
    "edition": (
        rf"\b(?:(?:fy|cy) ?)?(?:19|20)\d\d(?:[-/]\d\d(?:\d\d)?){{0,2}}\b|\b(?:fy|cy) ?\d\d\b"
        rf"|\b\d\d?[/.]\d\d?[/.]\d{{2,4}}\b|\b(?:{MONTHS}|summer|winter|spring|autumn|fall)\b"
        r"|\b(?:forecast|projected|actual|target|future|existing|current|previous)\b"
        r"|\b(?:before|after)\b(?! (?:school|work|noon|hours|dark|\w* ?peak|mid|\d))|['’]\d\d\b"
    ),
    "hourly": (
        r"\bhourly\b|(?:\b(?:per|an|each)\s+|/\s*)(?:h|hr|hour)\b|\bp?ph\b"
        r"|\bper [1-9]\d* ?min(?:ute)?s?\b"
    ),
    "daily": r"\bdaily\b|(?:\b(?:per|a|each)\s+|/\s*)(?:day|period)\b",
    "scale": (
        r"\b(?:thousands?|hundreds|millions?|mn)\b"
        r"|(?<![\d:.,])[x×*]? ?['’]?(?:1,?)?000(?:['’]?s)?\b|\bk\b|\b[x×] ?100?\b|\b100s\b"
    ),
    "share": r"%|\b(?:per ?cent(?:age)?|pct|shares?|proportion|fraction|ratio|index)\b",
    "direction": (
        r"\b(?:(?:in|out|north|south|east|west)[- ]?bound|[nsewio]b|(?:counter|anti)?-?clockwise"
        r"|c?cw"
        r"|(?:to|from)(?!\s*(?:/|and|or|&))(?<!/from)(?<!(?:or|nd) from)"
        r" (?:the )?(?:terminal|town|downtown|station|city|cent(?:er|re))"
        r"|(?:each|per|one|peak) direction|each way|arriving|departing|out)\b|\bin(?=\s*(?:$|[)(]))"
    ),
    "group": r"\b(?:adults?|child(?:ren)?|seniors?|students?|youth|concessions?|wheelchairs?"
    r"|(?:fe)?male)\b",
    "average": r"\b(?:average|avg|ave|mean|median|typical)\b\.?",
    "total": r"\b(?:(?:sub[- ]?|grand )?totals?|sum|summe|gesamt|totaal|totale|tot)\b",
}
_PATTERNS = {kind: re.compile(pattern, re.IGNORECASE) for kind, pattern in _QUALIFIERS.items()}
_SCALES = (("million|mn", 1e6), (r"hundred|\b[x×]? ?100s?$", 100.0), (r"10$", 10.0), ("", 1000.0))
BREAKDOWNS = {
    "day": "kinds of day",
    "edition": "dates or versions",
    "direction": "directions",
    "group": "kinds of rider",
}
"""The qualifiers by which counts are broken down, each with its name in messages."""


class Qualified(NamedTuple):
    """A text's qualifiers (the words that change what a count means) by kind, and the rest."""

    words: Mapping[str, str]
    rest: str

    @property
    def span(self) -> str:
        """The words that make a count cover several days. An `annual average weekday` does not."""
        is_a_day = "daily" in self.words or {"average", "day"} <= self.words.keys()
        return "" if is_a_day else self.words.get("span", "")

    @property
    def scale(self) -> float:
        """The factor that turns a number into riders, or a rate into riders an hour."""
        word = self.words.get("scale")
        minutes = re.search(r"\d+", self.words.get("hourly", ""))
        size = next(size for name, size in _SCALES if re.search(name, word)) if word else 1.0
        return size * 60 / int(minutes[0]) if minutes else size


@lru_cache(maxsize=8192)
def qualified(text: str) -> Qualified:
    """Find a text's qualifiers. Take its clock ranges out first, or 2000-2200 is two years."""
    words, rest = {}, spaced(text)
    for kind, pattern in _PATTERNS.items():
        if found := pattern.findall(rest):
            words[kind] = " ".join(dict.fromkeys(word.strip().lower() for word in found))
            rest = pattern.sub(" ", rest)
    return Qualified(words, rest)


def kind_of_values(values: Iterable[Any]) -> str:
    """The breakdown, such as `day`, that all of these values belong to, or nothing."""
    parts = []
    for part in map(qualified, map(str, values)):
        if not part.words or words_of(re.sub(r"\d|(?i:service|schedule)", "", part.rest)):
            return ""
        parts.append(part)
    return next((kind for kind in BREAKDOWNS if parts and all(kind in p.words for p in parts)), "")


def spaced(cell: Any) -> str:
    """The text with spaces between the words of `line_haul`, `LineHaul` and `trips0600`."""
    text = " ".join(unicodedata.normalize("NFKC", str(cell or "")).replace("_", " ").split())
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2})|(?<=[a-z]{4})(?=\d)", " ", text)


def words_of(text: Any) -> list[str]:
    return re.findall(r"[^\W_]+", spaced(text).casefold())


def phrase(text: Any) -> str:
    """Its words alone, so that `AM_Peak` and `am peak` compare equal."""
    return " ".join(words_of(text))


def squeezed(text: str) -> str:
    """The text in lower case, without spaces or punctuation other than `/` and `%`."""
    return re.sub(r"[^\w/%]|_", "", text.casefold())


def matching(wanted: str, texts: Iterable[str]) -> list[str]:
    """The texts that equal `wanted`, in any case or spacing, or else that have all its words."""
    texts, words = list(dict.fromkeys(texts)), set(words_of(wanted))
    for plain in (str.strip, lambda text: phrase(text) + ("%" if "%" in text else "")):
        if same := [text for text in texts if plain(text) == plain(wanted)]:
            return same
    return [text for text in texts if words and words <= set(words_of(text))]
