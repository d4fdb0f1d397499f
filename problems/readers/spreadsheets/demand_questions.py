"""What must be settled before the demand columns can be taken for one day's riders."""

import re
from collections import Counter

from ....framework.support.wording import quoted
from ..parsing.counts import ask_about_count, caution_about
from ..parsing.questions import flag, likeliest_first, mixed
from ..parsing.remarks import ask_about_remarks
from ..parsing.vocabulary import BREAKDOWNS, words_of
from .header import Header
from .headings import PERIOD_WORDS, Heading

_Chosen = dict[int, Heading]


def ask_about_demand(header: Header, columns: list[int], is_wide: bool) -> None:
    chosen = {column: header.headings[column] for column in columns}
    mixes = [_ask_about_breakdown(header, chosen, kind) for kind in BREAKDOWNS]
    if not any(mixes):
        _ask_about_duplicates(header, chosen, is_wide)
    _ask_about_words(header, chosen, is_wide)
    stated, confirmation = _stated_qualifiers(header, chosen), header.confirmation(chosen, "")
    ask_about_remarks(header.context, header.remarks, stated, confirmation, "--set demand_scale")


def _ask_about_breakdown(header: Header, chosen: _Chosen, kind: str) -> bool:
    """Ask if the columns are for different days, directions and so on. Return whether it did."""
    said = {column: heading.says(kind) for column, heading in chosen.items()}
    marked = [column for column in said if said[column]]
    can_add, answers = kind in ("direction", "group"), header.context.answers
    if len(set(said.values())) == 1 or all(
        c in header.named and (can_add or answers.is_exact(chosen[c].text)) for c in marked
    ):
        return False
    words = list(dict.fromkeys(said[column] for column in marked))
    if can_add:
        choices = {"To use them all, and add those of one period": header.flags(marked)}
    elif all(said.values()):
        choices = {
            "To take one": header.flags(c for c in marked if said[c] == likeliest_first(words)[0])
        }
    else:
        choices = {"To leave those out": header.flags(marked, "ignore")}
        choices["If it is all one day"] = header.flags(marked)
    header.context.ask(mixed("columns", kind, words), choices)
    return True


def _ask_about_duplicates(header: Header, chosen: _Chosen, is_wide: bool) -> None:
    for heading in chosen.values():
        same = [c for c in chosen if not is_wide or heading.shares_period_with(chosen[c])]
        choices = {"To take one": header.flags(same[:1])}
        if len({chosen[column].role for column in same}) > 1:
            header.context.ask("there are columns of both trips and demand.", choices)
        elif len(same) > 1 and not set(same) <= header.named.keys():
            choices["To add them up"] = header.flags(same)
            header.context.ask(f"{header.listed(same)} all give one period's demand.", choices)


def _ask_about_words(header: Header, chosen: _Chosen, is_wide: bool) -> None:
    """In a wide table, an unknown word is taken for a period's name if only one heading has it."""
    context = header.context
    uses = Counter(word for h in chosen.values() for word in set(words_of(h.period)))
    for column, heading in chosen.items():
        text = heading.text
        if heading.fault:
            choices = {"If it counts trips": header.flags([column], "trips")}
            context.ask(
                f"column {text!r}: {heading.fault}", choices if heading.role == "demand" else {}
            )
        elif not (heading.ranges and re.search(r"\d ?([-–]|to) ?\d", heading.period)):
            unknown = " ".join(
                word
                for word in words_of(heading.period)
                if not is_wide or (uses[word] > 1 and not PERIOD_WORDS.fullmatch(word))
            )
            ask_about_count(
                context, text, heading.count, unknown, header.confirmation([column], "")
            )
        elif not context.answers.periods:
            choices = {"To give them": flag("periods", text, "HH:MM-HH:MM & HH:MM-HH:MM")}
            context.ask(f"column {text!r}: only some of its times are clear.", choices)
    names = [h.period for h in chosen.values() if is_wide and h.period and not h.ranges]
    if len(odd := [n for n in names if not any(map(PERIOD_WORDS.fullmatch, words_of(n)))]) > 1:
        context.note(f"{quoted(odd)} are read as periods of one day.")
    first, *others = (caution_about(heading.count, context) for heading in chosen.values())
    if all(caution == first for caution in others):
        context.notes += first


def _stated_qualifiers(header: Header, chosen: _Chosen) -> set[str]:
    """The kinds of qualifier that the headings settle, whatever a title says."""
    headings = chosen.values()
    stated = {kind for kind in ("daily", "scale", "hourly") if all(h.says(kind) for h in headings)}
    if any(heading.role == "hour" for heading in header.headings) or all(
        h.role == "demand" or (h.ranges and h.ranges[0].usual().hours == 1) for h in headings
    ):
        stated.add("hourly")
    return stated


def ask_about_hour(header: Header, column: int) -> None:
    roles = {"For times of day": "hour", "For lengths": "hours"}
    header.context.ask(
        f"column {header.texts[column]!r} may hold times of day or lengths.",
        {case: header.flags([column], role) for case, role in roles.items()},
    )
