"""Names of periods and regions that stand for other days, years or directions."""

import re
from collections import defaultdict

from ....framework.support.wording import listed, quoted
from ...scenario.clock import without_ranges
from ..parsing.answers import flag
from ..parsing.counts import question_about, read_count
from ..parsing.periods import DURATION
from ..parsing.vocabulary import BREAKDOWNS, kind_of_values, phrase, qualified
from .body import Body


def ask_about_periods(body: Body, names: list[str]) -> None:
    texts = {
        name: DURATION.sub(" ", without_ranges(name))
        for name in names
        if not body.answers.keeps(name)
    }
    are_twins = len({qualified(text).rest for text in texts.values()}) < len(texts)
    for kind in BREAKDOWNS:
        said = {name: qualified(text).words.get(kind, "") for name, text in texts.items()}
        are_times = "" in said.values() and all(
            re.fullmatch(r"\d*", word) for word in said.values()
        )
        if not are_times and (are_twins or kind != "direction"):
            _ask(body, "period", kind, said)
    for name, text in texts.items():
        count = read_count(text)
        if question := question_about(count, "", "", body.answers):
            body.faults.append(f"period {name!r}: {question}")
        elif odd := count.qualifiers.words.get("hourly") or count.qualifiers.words.get("share"):
            body.faults.append(
                f"period {name!r}: {odd!r} says that its numbers are not plain counts. Put "
                f"that in their heading; or if they are, say {flag('keep', name)}."
            )


def ask_about_regions(body: Body, names: list[str]) -> None:
    """As of `Oak` beside `Oak Saturday`. A column that says the same gets a note."""
    twins = defaultdict(list)
    for name in names:
        if not body.answers.keeps(name):
            twins[phrase(qualified(name).rest)].append(name)
    for family in (family for stem, family in twins.items() if stem and len(family) > 1):
        for kind in ("day", "direction"):
            said = {name: qualified(name).words.get(kind, "") for name in family}
            _ask(body, "region", kind, said)
    for column in body.columns.unused:
        values = sorted({body.value(column, row) for row in body.rows} - {""})
        if 1 < len(values) < 20 and kind_of_values(values) in ("day", "edition"):
            body.notes.append(
                f"The rows differ under {body.texts[column]!r} ({listed(values)}), but are read "
                "as one day's. To choose some, use --where."
            )


def _ask(body: Body, what: str, kind: str, said: dict[str, str]) -> None:
    if len(set(said.values())) < 2:
        return
    heading = body.texts[body.fields[what]]
    words = list(dict.fromkeys(filter(None, said.values())))
    choices = [flag("where", f"{heading}!", word) for word in words]
    choice = flag("where", heading, words[0]) if all(said.values()) else " ".join(choices)
    name = next(name for name in said if said[name])
    body.faults.append(
        f"the {what}s mix {BREAKDOWNS[kind]}: {quoted(words)}. Choose with "
        f"{choice}. If one is a {what} of its own, say so, as in {flag('keep', name)}."
    )
