"""Which columns of a file of records hold the places, the times and the counts."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from .....framework.support.errors import InputError
from .....framework.support.wording import quoted
from .....problems.readers.parsing.answers import Answers, column_name, flag
from .....problems.readers.parsing.counts import Count, caution_about, question_about, read_count
from .....problems.readers.parsing.vocabulary import phrase, spaced, words_of

ENDS = ("origin", "destination")
AXES = ("lat", "lon")
COUNTS = ("boardings", "alightings", "passengers")
_PLACES = tuple(f"{end}_{axis}" for end in ENDS for axis in AXES)
_LABELS = ("time", "date", "period", "region")
ROLES = (*_PLACES, *AXES, *COUNTS, *_LABELS)
NOT_MADE = re.compile(r"(?i)cancel|no.?show|denied|unmet|reject|refused|unserved|missed")

_END = {
    "origin": r"o|orig(in)?|pu|pick(up)?|start(ed)?|from|begin|dep(art(ure|ed)?)?|board(ing)?|on",
    "destination": r"d|dest(ination)?|do|drop(off)?|end(ed)?|to|arr(ival|ived?)?|alight(ing)?|off",
}
_AXIS = {"lat": r"lat(itude)?|y|ycoord", "lon": r"lon(g(itude)?)?|lng|x|xcoord"}
_TIMESTAMP = {"time": r"(date)?time(stamp)?|at|ts|dt|hour|hr", "date": r"date"}
_JOINED = re.compile(
    r"\b(o|d|pu|do|start|end|stop|orig|origin|dest|pickup|dropoff)"
    r"(lat|lon|lng|long|latitude|longitude|time|date)\b"
)
_FILLER = (
    r"stop|station|location|loc|point|centroid|coord(inate)?s?|deg(rees)?|wgs|84|wgs84|gps|trip"
    r"|ride|[lt]pep|actual|local|utc|gmt|service|of|the|day|in|decimal"
)
_COUNT_NOUNS = {"riders": "boardings", "alightings": "alightings", "trips": "boardings"}
_COUNT_WORDS = {"on": "boardings", "off": "alightings", "count": "boardings"}
_NAMES = {
    "period": r"(time |day )?(period|band|part)( name| desc(ription)?)?|time of day|tod|daypart",
    "region": r"(region|route|line)( (short )?(name|number|num|no|id))?|zone|district|rte",
}


@dataclass(frozen=True)
class RecordColumns:
    roles: dict[str, int]
    headings: list[str]
    named: dict[int, str]
    """The roles that the user gives."""
    scale: float
    """How many riders a unit of the counts is."""

    @property
    def ignored(self) -> set[int]:
        return {column for column, role in self.named.items() if role == "ignore"}

    @property
    def is_trips(self) -> bool:
        return "origin_lat" in self.roles

    @property
    def places(self) -> list[str]:
        """What opens the roles of each pair of coordinates."""
        return [f"{end}_" for end in ENDS] if self.is_trips else [""]

    def heading(self, role: str) -> str:
        return self.headings[self.roles[role]]


class Guess(NamedTuple):
    role: str = ""
    doubt: int = 0
    """Of several columns for a role, the least doubtful wins."""


def guess_role(heading: str) -> Guess:
    text = _JOINED.sub(r"\1 \2", phrase(heading))
    text = text.replace("date time", "datetime").replace("pick up", "pickup")
    text = text.replace("drop off", "dropoff")
    words = text.split()
    for role, pattern in _NAMES.items():
        if re.fullmatch(pattern, text):
            return Guess(
                role, (words[0] != role) + (words[-1] == "id") + (text in ("zone", "district"))
            )
    return _place_or_time(words) or _count(heading, text)


def _place_or_time(words: list[str]) -> Guess | None:
    known = "|".join([*_END.values(), *_AXIS.values(), *_TIMESTAMP.values(), _FILLER])
    others = {word for word in words if not re.fullmatch(known, word)}
    end, axis, moment = (_kind(patterns, words) for patterns in (_END, _AXIS, _TIMESTAMP))
    is_letter, is_late = bool({"x", "y"} & set(words)), end == "destination"
    if axis and not (is_letter and others):
        return Guess(f"{end}_{axis}" if end else axis, 2 * len(others) + is_letter)
    if moment and others <= {"request", "requested", "scheduled", "sched", "planned"}:
        return Guess(moment, 3 * len(others) + 2 * is_late + bool({"hour", "hr"} & set(words)))
    if words in (["pickup"], ["departure"], ["start"], ["started"]):
        return Guess("time", 5)
    return None


def _count(heading: str, text: str) -> Guess:
    count = read_count(spaced(heading))
    role = _COUNT_NOUNS.get(count.noun) or _COUNT_WORDS.get(text, "")
    doubt = 4 * bool(count.other_measure) + 2 * bool(count.rest) + (count.noun in ("trips", ""))
    return Guess(role, doubt)


def find_columns(
    headings: list[str], answers: Answers, label: str, notes: list[str]
) -> RecordColumns:
    """Read the header, and report all that is wrong with it."""
    named, faults = answers.roles(headings, ROLES, label), list[str]()
    claims: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for column, heading in enumerate(headings):
        role, doubt = (named[column], -1) if column in named else guess_role(heading)
        claims[role.replace("passengers", "boardings")].append((doubt, column))
    has_stops = {*AXES, "boardings"} <= claims.keys()
    has_both_ends = {"origin_lat", "destination_lat"} <= claims.keys()
    is_trips = has_both_ends or (not has_stops and any(role in claims for role in _PLACES))
    needed = [*_PLACES, "time"] if is_trips else [*AXES, "boardings"]
    optional = ["boardings", *_LABELS] if is_trips else [*_LABELS, "alightings"]
    roles = {}
    for role in dict.fromkeys(needed + optional):
        shown = "passengers" if is_trips and role == "boardings" else role
        if role not in claims:
            if role in needed and not (role == "time" and claims.keys() & {"date", "period"}):
                faults.append(f"there is no {role} column. Name it with --column {role}=HEADING.")
            continue
        least, first = min(claims[role])
        if role not in needed and role in COUNTS and least > 3:
            continue  # a measure of something else, such as passenger miles
        roles[shown] = first
        tied = [column for doubt, column in claims[role] if doubt == least]
        if len(tied) > 1 and role in COUNTS and least < 0:
            faults.append(
                f"only one column can give {shown}. Put counts by period into rows, with a column "
                "for the period."
            )
        elif len(tied) > 1 and role != "region":
            faults.append(
                f"{quoted(headings[c] for c in tied)} may all give {shown}. Choose one, "
                f"as in {flag('column', shown, column_name(headings, first))}."
            )
    scale = 1.0
    for role in (role for role in COUNTS if role in roles):
        column = roles[role]
        count = read_count(spaced(headings[column]))
        confirmation = (
            "" if column in named else flag("column", role, column_name(headings, column))
        )
        faults += _questions_about(headings[column], count, confirmation, answers)
        if role != "alightings":
            scale = count.qualifiers.scale
            notes += filter(None, [caution_about(count, answers)])
    if faults:
        raise InputError.listing(label, faults)
    return RecordColumns(roles, headings, named, scale)


def _questions_about(heading: str, count: Count, confirmation: str, answers: Answers) -> list[str]:
    if "hourly" in count.qualifiers.words:
        return [f"column {heading!r} is a rate, but records need counts. Give those."]
    unknown = " ".join(word for word in words_of(count.rest) if word not in ("off", "size"))
    question = question_about(count, unknown, confirmation, answers)
    return [f"column {heading!r}: {question}"] if question else []


def _kind(patterns: dict[str, str], words: list[str]) -> str:
    return next(
        (kind for kind, p in patterns.items() if any(re.fullmatch(p, w) for w in words)), ""
    )
