"""What must be settled before the demand columns can be taken for one day's riders."""

import re
from collections import Counter
from collections.abc import Iterator

from ....framework.support.wording import quoted
from ..parsing.answers import Answers, flag
from ..parsing.counts import caution_about, question_about
from ..parsing.remarks import Counts, questions_in
from ..parsing.vocabulary import BREAKDOWNS, words_of
from .header import Header
from .headings import PERIOD_WORDS


class DemandQuestions:
    """About the `chosen` columns. Remarks that need no answer are added to `notes`."""

    def __init__(
        self, header: Header, chosen: list[int], is_wide: bool, answers: Answers, notes: list[str]
    ) -> None:
        self._header, self._is_wide, self._answers, self._notes = header, is_wide, answers, notes
        self._headings = {column: header.headings[column] for column in chosen}

    def ask(self) -> Iterator[str]:
        if not self._headings:
            return
        yield from list(self._about_breakdowns()) or self._about_rivals()
        yield from self._about_words()
        yield from self._about_remarks()

    def _about_breakdowns(self) -> Iterator[str]:
        flags = self._header.flags
        for kind, plural in BREAKDOWNS.items():
            said = {column: heading.says(kind) for column, heading in self._headings.items()}
            marked = [c for c in said if said[c]]
            can_add = kind in ("direction", "group")
            if len(set(said.values())) == 1 or all(
                c in self._header.named
                and (can_add or self._answers.is_exact(self._headings[c].text))
                for c in marked
            ):
                continue
            words = list(dict.fromkeys(said[column] for column in marked))
            first = [column for column in marked if said[column] == words[0]]
            if can_add:
                advice = f"To use them all, and add those of one period, say {flags(marked)}."
            elif all(said.values()):
                advice = f"Choose one, as in {flags(first)}."
            else:
                advice = f"Say {flags(marked, 'ignore')}; or if it is all one day, {flags(marked)}."
            yield f"the columns mix {plural}: {quoted(words)}. {advice}"

    def _about_rivals(self) -> Iterator[str]:
        for heading in self._headings.values():
            same = [
                c
                for c, other in self._headings.items()
                if not self._is_wide or heading.shares_period_with(other)
            ]
            choice = f"Choose one, as in {self._header.flags(same[:1])}"
            if len({self._headings[column].role for column in same}) > 1:
                yield f"there are columns of both trips and demand. {choice}."
            elif len(same) > 1 and not set(same) <= self._header.named.keys():
                texts = quoted(self._headings[column].text for column in same)
                yield (
                    f"{texts} all give {heading.role} for one time. {choice}; or name several to "
                    "add them up."
                )

    def _about_words(self) -> Iterator[str]:
        """A word that two periods share is not the name of either, unless it is one of time."""
        uses = Counter(word for h in self._headings.values() for word in set(words_of(h.period)))
        for column, heading in self._headings.items():
            if heading.fault:
                counted = f" If it counts trips, say {flag('column', 'trips', heading.text)}."
                yield (
                    f"column {heading.text!r}: "
                    f"{heading.fault}{counted if heading.role == 'demand' else ''}"
                )
                continue
            unknown = [
                word
                for word in words_of(heading.period)
                if not self._is_wide or (uses[word] > 1 and not PERIOD_WORDS.fullmatch(word))
            ]
            if heading.ranges and re.search(r"\d ?([-–]|to) ?\d", heading.period):
                if not self._answers.periods:
                    times = flag("periods", heading.text, "HH:MM-HH:MM & HH:MM-HH:MM")
                    yield f"column {heading.text!r}: only some of its times are clear. Say {times}."
                continue
            confirmation = "" if column in self._header.named else self._header.flags([column])
            if question := question_about(
                heading.count, " ".join(unknown), confirmation, self._answers
            ):
                yield f"column {heading.text!r}: {question}"
        names = [
            h.period for h in self._headings.values() if self._is_wide and h.period and not h.ranges
        ]
        if len(odd := [n for n in names if not any(map(PERIOD_WORDS.fullmatch, words_of(n)))]) > 1:
            self._notes.append(f"{quoted(odd)} are read as periods of one day.")
        cautions = {caution_about(h.count, self._answers) for h in self._headings.values()}
        if len(cautions) == 1:
            self._notes += filter(None, cautions)

    def _about_remarks(self) -> Iterator[str]:
        headings, header = self._headings.values(), self._header
        stated = {
            kind for kind in ("daily", "scale", "hourly") if all(h.says(kind) for h in headings)
        }
        if any(heading.role == "hour" for heading in header.headings) or all(
            h.role == "demand" or (h.ranges and h.ranges[0].usual().hours == 1) for h in headings
        ):
            stated.add("hourly")
        is_named = self._headings.keys() <= header.named.keys()
        counts = Counts(stated, "" if is_named else header.flags(list(self._headings)))
        return questions_in(header.remarks, counts, self._answers, self._notes)


def hour_question(heading: str) -> str:
    return (
        f"column {heading!r} may hold times of day or lengths. Say which: "
        f"{flag('column', 'hour', heading)} or {flag('column', 'hours', heading)}."
    )
