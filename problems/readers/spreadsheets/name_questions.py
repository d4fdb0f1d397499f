"""Questions about periods and regions whose names mention days, years or directions."""

from collections import defaultdict

from ....framework.support.wording import listed
from ...scenario.clock import without_ranges
from ..parsing.counts import ask_about_span, read_count
from ..parsing.periods import DURATION
from ..parsing.questions import flag, mixed, take_one
from ..parsing.vocabulary import BREAKDOWNS, kind_of_values, phrase, qualified
from .body import Body


def ask_about_periods(body: Body, names: list[str]) -> None:
    context = body.context
    texts = {n: DURATION.sub(" ", without_ranges(n)) for n in names if not context.answers.keeps(n)}
    share_a_stem = len({qualified(text).rest for text in texts.values()}) < len(texts)
    for kind in BREAKDOWNS:
        said = {name: qualified(text).words.get(kind, "") for name, text in texts.items()}
        # Beside names such as 1800, a name such as 2000 is a time and not a year.
        are_times = "" in said.values() and all(w.isdigit() for w in said.values() if w)
        if not are_times and (share_a_stem or kind != "direction"):
            _ask_if_mixed(body, "period", kind, said)
    for name, text in texts.items():
        count = read_count(text)
        odd = count.qualifiers.words.get("hourly") or count.qualifiers.words.get("share")
        if not ask_about_span(context, f"period {name!r}", count, {}) and odd:
            doubt = f"period {name!r}: {odd!r} says that its numbers are not plain counts."
            context.ask(f"{doubt} Put that in their heading.", {"If they are": flag("keep", name)})


def ask_about_regions(body: Body, names: list[str]) -> None:
    """Ask about names such as `Oak` beside `Oak Saturday`, and warn of a column of such words."""
    by_stem = defaultdict(list)
    for name in names:
        if not body.context.answers.keeps(name):
            by_stem[phrase(qualified(name).rest)].append(name)
    for alike in (alike for stem, alike in by_stem.items() if stem and len(alike) > 1):
        for kind in ("day", "direction"):
            said = {name: qualified(name).words.get(kind, "") for name in alike}
            _ask_if_mixed(body, "region", kind, said)
    for column in body.columns.unused:
        heading, values = body.header.texts[column], body.distinct(column)
        if 1 < len(values) < 20 and kind_of_values(values) in ("day", "edition"):
            text = (
                f"The rows differ under {heading!r} ({listed(values)}), but are read as one day's."
            )
            body.context.note(text, take_one(heading, values))


def _ask_if_mixed(body: Body, role: str, kind: str, said: dict[str, str]) -> None:
    """`said` has each name's qualifier of this kind, such as `saturday`."""
    if len(set(said.values())) < 2:
        return
    heading = body.header.texts[body.fields[role]]
    words = list(dict.fromkeys(filter(None, said.values())))
    leaving = {"To leave those out": " ".join(flag("where", f"{heading}!", word) for word in words)}
    choices = take_one(heading, words) if all(said.values()) else leaving
    choices[f"If one is a {role} of its own"] = flag("keep", next(filter(said.get, said)))
    body.context.ask(mixed(f"{role}s", kind, words), choices)
