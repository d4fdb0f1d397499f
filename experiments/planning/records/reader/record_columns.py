"""Which columns of a file of records hold the places, the times and the counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from .....problems.readers.parsing.counts import ask_about_count, caution_about, read_count
from .....problems.readers.parsing.questions import Context
from .....problems.readers.parsing.roles import ColumnRoles, RoleMatch, match_label
from .....problems.readers.parsing.vocabulary import phrase, qualified, spaced, words_of

ENDS = ("origin", "destination")
AXES = ("lat", "lon")
COUNTS = ("boardings", "alightings", "passengers")
_PLACES = tuple(f"{end}_{axis}" for end in ENDS for axis in AXES)
_LABELS = ("time", "date", "period", "region")
ROLES = (*_PLACES, *AXES, *COUNTS, *_LABELS, "stop_id")
_STOP_ID = re.compile(r"((gtfs|bus) )?stop( ?(id|code|no|num|number))?")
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
_POINT = r"location|point|position|geo(m|metry|point)?|georeference|coord(inate)?s?|wkt|shape"
_OF_A_DAY_OF_COUNTS = r"survey(ed)?|count(ed)?|observ\w+|operat\w+|calendar|business|travel|run"
_COUNT_NOUNS = {"riders": "boardings", "alightings": "alightings", "trips": "boardings"}
_COUNT_WORDS = {"on": "boardings", "off": "alightings", "count": "boardings"}
_OTHER_MEASURE = 4
"""The doubt of a heading that counts something other than riders, such as passenger miles."""


class RecordColumns(ColumnRoles):
    """The column of each role (`roles`), and the riders in a unit of the counts (`scale`).

    `above` is the row over the headings, which may tell repeated ones apart, as by their years.
    """

    def __init__(self, texts: list[str], context: Context, above: Sequence[str] = ()) -> None:
        super().__init__(texts, ROLES, context)
        self._groups = _groups(texts, above)
        self.roles = self._choose_all()
        context.raise_faults()
        self.added = {role: self._columns_of(role) for role in COUNTS if role in self.roles}
        """For each count, the columns that add up to it."""
        self.scale = 1.0
        for role in (role for role in COUNTS if role in self.roles):
            self._read_count_heading(role)
        context.raise_faults()

    @property
    def ignored(self) -> set[int]:
        return {column for column, role in self.named.items() if role == "ignore"}

    @property
    def count_columns(self) -> set[int]:
        return {column for columns in self.added.values() for column in columns}

    @property
    def is_trips(self) -> bool:
        return "origin_lat" in self.roles

    @property
    def places(self) -> list[str]:
        """The prefix of the roles of each pair of coordinates, such as `origin_`."""
        return [f"{end}_" for end in ENDS] if self.is_trips else [""]

    def heading(self, role: str) -> str:
        return self.described(self.roles[role])

    def described(self, column: int) -> str:
        if not self._groups.get(column):
            return self.texts[column]
        return f"{self._groups[column]} {_stem(self.texts[column])}".strip()

    def _choose_all(self) -> dict[str, int]:
        matches: dict[str, dict[int, int]] = defaultdict(dict)
        for column, text in enumerate(self.texts):
            role, doubt = (
                (self.named[column], 0)
                if column in self.named
                else match_role(_stem(text) if column in self._groups else text)
            )
            matches[role.replace("passengers", "boardings")][column] = doubt
        has_stops = {*AXES, "boardings"} <= matches.keys()
        has_both_ends = {"origin_lat", "destination_lat"} <= matches.keys()
        if has_both_ends or (not has_stops and matches.keys() & set(_PLACES)):
            needed, optional = [*_PLACES, "time"], ["passengers", *_LABELS]
            matches["passengers"] = matches["boardings"]
        else:
            needed, optional = [*AXES, "boardings"], [*_LABELS, "alightings"]
        roles = {}
        for role in dict.fromkeys(needed + optional):
            doubts = matches.get(role, {})
            if role in COUNTS and role not in needed:
                doubts = {c: doubt for c, doubt in doubts.items() if doubt < _OTHER_MEASURE}
            if role == "alightings":  # those of the same year, day and so on as the boardings
                kin = qualified(self.described(roles.get("boardings", 0))).words
                doubts = {
                    c: (qualified(self.described(c)).words != kin, d) for c, d in doubts.items()
                }
            if role in COUNTS and (named := sorted(doubts.keys() & self.named.keys())):
                roles[role] = named[0]
            elif doubts:
                roles[role] = self.choose(role, doubts, may_add=role in COUNTS)
            elif role in needed and not (role == "time" and matches.keys() & {"date", "period"}):
                self.ask_for(role)
        return roles

    def _columns_of(self, role: str) -> list[int]:
        alike = {"boardings", "passengers"} if role != "alightings" else {role}
        return [c for c, named in self.named.items() if named in alike] or [self.roles[role]]

    def _has_a_row_an_hour(self) -> bool:
        """Riders an hour are then counts."""
        headings = (
            self.texts[self.roles[role]] for role in ("time", "period") if role in self.roles
        )
        return any({"hour", "hr"} & set(words_of(heading)) for heading in headings)

    def _read_count_heading(self, role: str) -> None:
        text, context = self.heading(role), self.context
        count = read_count(
            spaced(text if self._groups.get(self.roles[role]) else _unnumbered(text))
        )
        if rate := count.qualifiers.words.get("hourly"):
            if re.search(r"\d", rate) or not self._has_a_row_an_hour():
                context.ask(f"column {text!r} is a rate, but records need counts. Give those.")
                return
            others = {kind: word for kind, word in count.qualifiers.words.items() if word != rate}
            count = replace(count, qualifiers=count.qualifiers._replace(words=others))
        unknown = " ".join(word for word in words_of(count.rest) if word not in ("off", "size"))
        ask_about_count(context, text, count, unknown, self.confirmation([self.roles[role]], role))
        if role != "alightings":
            self.scale = count.qualifiers.scale
            context.notes += caution_about(count, context)


def match_role(heading: str) -> RoleMatch:
    text = _JOINED.sub(r"\1 \2", phrase(heading))
    for apart in ("date time", "pick up", "drop off"):
        text = text.replace(apart, apart.replace(" ", ""))
    if _STOP_ID.fullmatch(text):
        return RoleMatch("stop_id")
    found = match_label(heading) or _place_or_time(text.split()) or _count(heading, text)
    return found if found.role else _point(text.split())


def _point(words: list[str]) -> RoleMatch:
    """Such a column may hold both coordinates. Its role serves only to find the header."""
    if words and all(re.fullmatch("|".join([*_END.values(), _FILLER, _POINT]), w) for w in words):
        end = _kind(_END, words)
        if end or any(re.fullmatch(_POINT, word) for word in words):
            return RoleMatch(f"{end} point")
    return RoleMatch()


def _unnumbered(heading: str) -> str:
    """Without the `.1` that pandas and others add to a repeated heading."""
    return re.sub(r"\.\d\d?$", "", heading)


def _stem(heading: str) -> str:
    """Also without the number of a count's heading, as in `Boardings2` or `Ons (3)`."""
    plain = re.sub(r"(?<!\d)[ ._-]?\(?\d\d?\)?$", "", heading)
    return plain if match_role(plain).role in COUNTS else _unnumbered(heading)


def _groups(texts: list[str], above: Sequence[str]) -> dict[int, str]:
    """For each repeated heading, the label that spans it in the row above, or nothing."""
    times = Counter(map(_stem, texts))
    spanning = list(accumulate([*above, *[""] * len(texts)], lambda left, own: own or left))
    labels = {c: spanning[c] for c, text in enumerate(texts) if text and times[_stem(text)] > 1}
    is_telling = len(set(labels.values())) > 1
    return labels if is_telling else dict.fromkeys(labels, "")


def _place_or_time(words: list[str]) -> RoleMatch | None:
    """Unknown words add most doubt, then a time of arrival, then a bare `x`, `y` or `hour`."""
    known = "|".join([*_END.values(), *_AXIS.values(), *_TIMESTAMP.values(), _FILLER])
    others = {word for word in words if not re.fullmatch(known, word)}
    end, axis, when = (_kind(patterns, words) for patterns in (_END, _AXIS, _TIMESTAMP))
    is_letter, is_late = bool({"x", "y"} & set(words)), end == "destination"
    if axis and not (is_letter and others):
        return RoleMatch(f"{end}_{axis}" if end else axis, 2 * len(others) + is_letter)
    if when and others <= {"request", "requested", "scheduled", "sched", "planned"}:
        return RoleMatch(when, 3 * len(others) + 2 * is_late + bool({"hour", "hr"} & set(words)))
    if when == "date" and all(re.fullmatch(_OF_A_DAY_OF_COUNTS, word) for word in others):
        return RoleMatch(when, 1)
    if words in (["pickup"], ["departure"], ["start"], ["started"]):
        return RoleMatch("time", 5)
    return None


def _count(heading: str, text: str) -> RoleMatch:
    count = read_count(spaced(heading))
    role = _COUNT_NOUNS.get(count.noun) or _COUNT_WORDS.get(text, "")
    doubt = (
        _OTHER_MEASURE * bool(count.other_measure)
        + 2 * bool(count.rest or count.qualifiers.words.keys() & {"group", "direction"})
        + (count.noun in ("trips", ""))
    )
    return RoleMatch(role, doubt)


def _kind(patterns: dict[str, str], words: list[str]) -> str:
    """The first kind whose pattern is one of the words."""
    return next(
        (kind for kind, p in patterns.items() if any(re.fullmatch(p, w) for w in words)), ""
    )
