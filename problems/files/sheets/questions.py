"""What must be settled before the demand columns can be taken for one day's riders."""

import re
from collections import Counter
from collections.abc import Iterator

from ....framework.support.errors import listed
from ..tables.answers import Answers, flag
from ..tables.counts import caution_about, question_about, read_count
from ..tables.words import PARTINGS, words_of
from .header import Header
from .headings import PERIOD_WORDS

_DOCUMENT = re.compile(r"\b\w+ (report|survey|review|plan|meeting|budget)s?\b", re.IGNORECASE)
_NUMBERS = re.compile(r"\b(figures|values|numbers|counts|totals|data)\b", re.IGNORECASE)
_COVERS = re.compile(r"ly\b|annual|per|/|td|days|cumul")  # unlike `fiscal year` or `week of 3 May`


class Questions:
    """About the `chosen` columns. Remarks that need no answer are added to `notes`."""

    def __init__(
        self, header: Header, chosen: list[int], is_wide: bool, answers: Answers, notes: list[str]
    ) -> None:
        self._header, self._is_wide, self._answers, self._notes = header, is_wide, answers, notes
        self._headings = {column: header.headings[column] for column in chosen}

    def ask(self) -> Iterator[str]:
        if not self._headings:
            return
        yield from list(self._about_partings()) or self._about_rivals()
        yield from self._about_words()
        for remark in self._header.remarks:
            yield from self._about_remark(remark)

    def _about_partings(self) -> Iterator[str]:
        naming = self._header.naming
        for kind, plural in PARTINGS.items():
            said = {column: heading.says(kind) for column, heading in self._headings.items()}
            marked, can_add = [c for c in said if said[c]], kind in ("direction", "group")
            if len(set(said.values())) == 1 or all(
                c in self._header.named
                and (can_add or self._answers.is_exact(self._headings[c].text))
                for c in marked
            ):
                continue
            words = list(dict.fromkeys(said[column] for column in marked))
            first = [column for column in marked if said[column] == words[0]]
            if can_add:
                advice = f"To use them all, and add those of one period, say {naming(marked)}."
            elif all(said.values()):
                advice = f"Choose one, as in {naming(first)}."
            else:
                advice = (
                    f"Say {naming(marked, 'ignore')}; or if it is all one day, {naming(marked)}."
                )
            yield f"the columns mix {plural}: {listed(list(map(repr, words)))}. {advice}"

    def _about_rivals(self) -> Iterator[str]:
        for heading in self._headings.values():
            same = [
                c
                for c, other in self._headings.items()
                if not self._is_wide or heading.shares_period_with(other)
            ]
            choice = f"Choose one, as in {self._header.naming(same[:1])}"
            if len({self._headings[column].role for column in same}) > 1:
                yield f"there are columns of both trips and demand. {choice}."
            elif len(same) > 1 and not set(same) <= self._header.named.keys():
                texts = listed([repr(self._headings[column].text) for column in same])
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
            confirmation = "" if column in self._header.named else self._header.naming([column])
            if question := question_about(
                heading.count, " ".join(unknown), confirmation, self._answers
            ):
                yield f"column {heading.text!r}: {question}"
        cautions = {caution_about(h.count, self._answers) for h in self._headings.values()}
        if len(cautions) == 1:
            self._notes += filter(None, cautions)

    def _about_remark(self, remark: str) -> Iterator[str]:
        """A title such as `Annual boardings, in thousands` speaks for every column."""
        count, headings = read_count(_DOCUMENT.sub(" ", remark)), self._headings.values()
        words, quoted = count.qualifiers.words, repr(remark[:80])
        is_on_riders = count.noun or not count.rest
        if not (is_on_riders or _NUMBERS.search(remark)):
            return
        is_longer = _COVERS.search(count.qualifiers.span) or "total" in words
        question = question_about(count, "", "", self._answers)
        if question and is_longer and not all(heading.says("daily") for heading in headings):
            yield f"in {quoted}, {question}"
        is_rate_harmless = any(h.role == "hour" for h in self._header.headings) or all(
            h.role == "demand" or (h.ranges and h.ranges[0].usual().hours == 1) for h in headings
        )
        for kind in ("scale", "share", "hourly") if is_on_riders else ("scale",):
            word = words.get(kind, "k")
            is_known = all(h.says(kind) for h in headings) or (
                kind == "hourly" and is_rate_harmless
            )
            if word in ("k", "1000", "1,000", "share") or is_known:  # as in `bike share`
                continue
            if self._headings.keys() <= self._header.named.keys():
                self._notes.append(
                    f"The numbers are taken as they stand, despite {word!r} in {quoted}."
                )
                continue
            flags = self._header.naming(list(self._headings))
            scaling = (
                f"To multiply them, say {flags} --set demand_scale={count.qualifiers.scale:.0f}."
            )
            yield f"{word!r} in {quoted} says that the numbers are not plain counts. " + (
                scaling if kind == "scale" else f"If they are, say {flags}."
            )
