"""What a heading says about its counts, and the questions that it raises."""

import re
from dataclasses import dataclass

from .questions import Choices, Context, flag
from .vocabulary import Qualified, qualified, words_of

_RIDERS = (
    r"(?:bus |fare[- ]paying |revenue )?(?:(?:passenger|person|rider|customer|pax)s?[- ]"
    r"(?:trips|journeys|boardings?|counts?)|board(?:ings?|s)?|ons|passengers?|riders|ridership"
    r"|pax|patronage|upt|party(?: size)?|group size)"
)
_NOUNS = {
    "demand": r"demand density|demand|density",
    "alightings": r"(?:passengers? )?(?:alight(?:ings?|s)?|offs|deboardings?)",
    "riders": _RIDERS,
    "trips": r"trips|trip counts?|journeys|rides",
}
_FILLER = re.compile(
    r"\b(?:(?:number|num|no|count)\.? of|numbers?|num|counts?|(?:un)?linked|one[- ]way|two[- ]way"
    r"|both (?:ways|directions)|estimated|est|observed|counted|carried|served|completed|of|the|in"
    r"|to(?:/| and | or )from(?: the)? terminal|for|during|on|all(?![- ](?:day|night)))\b|#",
    re.IGNORECASE,
)
_OTHER_MEASURE = re.compile(
    r"\b(?:per|bus(?:es)?|vehicles?|scheduled|operated|revenue|mi|miles?|kms?|kilomet\w+"
    r"|(?<!peak )(?<!rush )(?<!school )(?<!day )(?<!night )(?<!lunch )(?:hours|hrs|time)"
    r"|minutes|costs?|fares?|max(?:imum)?|min(?:imum)?|capacity|load|round|return|missed|cancel\w+"
    r"|denied|growth|change|rate|rank|length|std|population|id|name|type)\b|\$|/\s*[a-z]{3}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Count:
    """A count's heading in parts. `rest` has the unknown words, which may name a period."""

    noun: str
    """`riders`, `alightings`, `demand`, `trips` (which may count vehicles' trips) or nothing."""
    qualifiers: Qualified
    rest: str

    @property
    def is_plain(self) -> bool:
        """Whether its numbers are one day's as they stand."""
        converting = self.qualifiers.words.keys() & {"hourly", "scale", "share"}
        return not (self.qualifiers.span or converting)

    @property
    def other_measure(self) -> str:
        """A word that makes it a count of something else, as in `bus trips`."""
        found = _OTHER_MEASURE.search(self.rest)
        return found[0] if found else ""


def read_count(text: str) -> Count:
    """Split a heading into its parts. Take its clock ranges out first."""
    found = qualified(text)
    noun, rest = "", found.rest
    for name, pattern in _NOUNS.items():
        rest, times = re.subn(rf"\b(?:{pattern})\b", " ", rest, flags=re.IGNORECASE)
        noun = noun or (name if times else "")
    rest = re.sub(r"[(\[][\s,;]*[)\]]", "", _FILLER.sub(" ", rest))
    rest = " ".join(rest.split()).strip(" ,;:-–/.")
    return Count(noun, found, rest if words_of(rest) or "$" in rest else "")


def ask_about_span(context: Context, subject: str, count: Count, more: Choices) -> bool:
    """Ask for --count-days if the count covers more than a day, and return whether it did."""
    span = count.qualifiers.span
    if not span or context.answers.count_days:
        return False
    days = flag("count-days", _likely_days(span))
    context.ask(
        f"{subject}: {span!r} makes it more than one day's trips.",
        {"To give the days of service that it covers": days, **more},
    )
    return True


def ask_about_count(
    context: Context, heading: str, count: Count, unknown: str, confirmation: str
) -> None:
    """Ask about any word of a heading that may make its numbers other than one day's trips.

    `unknown` has the words that are not understood. `confirmation` is the flag that names the
    column, or nothing if the user has given it.
    """
    subject, words = f"column {heading!r}", count.qualifiers.words
    if ask_about_span(context, subject, count, {}) or not confirmation:
        return
    if word := words.get("share"):
        doubt, case = "makes it a share, and mixbus needs counts", "If it does hold counts"
    elif word := words.get("scale"):
        doubt, case = f"makes each unit {count.qualifiers.scale:,.0f} trips", "To multiply by that"
    elif word := words.get("hourly"):
        doubt, case = "makes it a rate, not a count", "To multiply by the period's hours"
    elif word := count.other_measure or unknown:
        doubt, case = "may make it something other than riders' trips in a day", "If it is that"
    else:
        return
    context.ask(f"{subject}: {word!r} {doubt}.", {case: confirmation})


def caution_about(count: Count, context: Context) -> list[str]:
    """The warning, if any, for counts that are taken as they stand."""
    words = count.qualifiers.words
    if part := words.get("direction") or words.get("group"):
        return [f"The counts are only {part!r}, but the model needs all riders' trips, both ways."]
    if "edition" in words and not (
        words.keys() & {"daily", "average"} or context.answers.count_days
    ):
        return [
            f"The counts for {words['edition']!r} are taken as one day's. If they cover more, "
            "say --count-days N."
        ]
    return []


def _likely_days(span: str) -> str:
    """The days that are stated, or else the working days of a week, a month or a year."""
    if stated := re.search(r"(\d+)[- ]?(\w+ ?)?day", span):
        return stated[1]
    return "5" if re.search("week|wk", span) else "21" if re.search("mo|mt", span) else "255"
