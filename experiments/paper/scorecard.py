"""A summary of the verdicts, by kind of number and by cause of difference."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...framework.support.wording import count
from ..reporting.chart import PALETTE, Chart, panel_rows, panels, plain_numbers
from ..reporting.report import Section
from ..reporting.table import WHOLE, Column, Styled, Table
from .verdicts import CHANCE_LEVEL, KINDS, VERDICTS, NumberCheck

_MEANINGS = (
    "match: equal to the printed precision. explained: different, for a known cause whose evidence "
    "is recomputed here. stochastic: it depends on chance, and passes its test. mismatch: none of "
    "these. Every result rests on one rule for rounding buses, which we inferred from the tables."
)
_WORDS = {
    "match": "match",
    "explained": "differ for a known cause",
    "stochastic": "are statistically consistent with ours",
    "mismatch": "do not match",
}


def tally(checks: Sequence[NumberCheck]) -> dict[str, dict[str, int]]:
    """By kind of number, how many got each verdict."""
    found = Counter((check.kind, check.verdict) for check in checks)
    return {kind: {verdict: found[kind, verdict] for verdict in VERDICTS} for kind in KINDS}


def headlines(checks: Sequence[NumberCheck]) -> list[str]:
    """The conclusion in plain words, then the counts, with those that are no evidence apart."""
    if not checks:
        return ["No published number was checked."]
    counts = {kind: +Counter(verdicts) for kind, verdicts in tally(checks).items()}

    def in_words(verdicts: Counter[str]) -> str:
        return ", ".join(f"{n:,} {_WORDS[verdict]}" for verdict, n in verdicts.items())

    nouns = {"independent": "independent result", "chance": "random result"}
    sentences = [
        f"Of the {count(counts[kind].total(), noun)} checked here, {in_words(counts[kind])}."
        for kind, noun in nouns.items()
        if counts[kind]
    ]
    rest = {kind: counts[kind] for kind in KINDS if kind not in nouns and counts[kind]}
    if rest:
        kinds = ", ".join(f"{verdicts.total():,} {kind}" for kind, verdicts in rest.items())
        sentences.append(
            f"Numbers that are no further evidence are counted apart ({kinds}): "
            f"{in_words(sum(rest.values(), Counter()))}."
        )
    return [_conclusion(checks), *sentences]


def _conclusion(checks: Sequence[NumberCheck]) -> str:
    verdicts = {check.verdict for check in checks}
    if "mismatch" in verdicts:
        return "Some of the paper's numbers come out differently here, for no known cause."
    if all(check.kind == "input" for check in checks):
        return "The inputs checked here are the paper's."
    exception = ", apart from some that differ for a known cause" * ("explained" in verdicts)
    return (
        "The paper's results hold, as far as they are checked here: computed again from its inputs "
        f"and a few rules that we inferred, its numbers agree with ours{exception}."
    )


def verdict_section(checks: Sequence[NumberCheck]) -> Section:
    """The counts, the causes, the chance figures, and every number."""
    columns = [Column("kind", "Kind"), *(Column(v, v.capitalize(), WHOLE) for v in VERDICTS)]
    rows = [{"kind": kind, "meaning": KINDS[kind]} | row for kind, row in tally(checks).items()]
    columns.append(Column("meaning", "What it is"))
    blocks: list[Any] = [Table("scorecard", "Published numbers", columns, rows, _MEANINGS)]
    if causes := _by_cause(checks):
        blocks += ["Why some numbers differ:", causes]
    if chance := [check for check in checks if check.kind == "chance"]:
        caption = (
            "What we get time after time, and the published value as a line. A figure is a "
            f"mismatch if its p is below {CHANCE_LEVEL}. The table of differences names each test."
        )
        size = (8.0, 2.0 * panel_rows(chance, 3))
        blocks.append(Chart("chance", caption, partial(_draw, chance), size))
    others = [check for check in checks if check.verdict != "match"]
    if others:
        others.sort(key=lambda check: check.verdict != "mismatch")
        blocks.append(_check_table("differences", "The numbers that do not simply match", others))
    return Section("Verdicts", [*blocks, _check_table("checks", "Every published number", checks)])


def _by_cause(checks: Sequence[NumberCheck]) -> list[str]:
    groups: dict[str, list[NumberCheck]] = defaultdict(list)
    for check in sorted(checks, key=lambda check: check.verdict != "mismatch"):
        if check.verdict in ("explained", "mismatch"):
            groups[check.cause or "No known cause"].append(check)
    sentences = []
    for cause, group in groups.items():
        places = ", ".join(dict.fromkeys(check.source for check in group))
        notes = list(dict.fromkeys(check.note for check in group if check.cause))
        evidence = " ".join(notes) if len(notes) <= 2 else f"For example: {notes[0]}"
        sentences.append(f"{cause}: {count(len(group), 'number')}, in {places}. {evidence}".strip())
    return sentences


def _draw(checks: Sequence[NumberCheck], figure: Any) -> None:
    for axes, check in panels(figure, checks, 3):
        sample = np.asarray(check.sample)
        is_count = sample.dtype.kind == "i" and np.ptp(sample) < 30
        bins = np.arange(sample.min() - 0.5, sample.max() + 1) if is_count else 25
        axes.hist(sample, bins, color=PALETTE[5])
        axes.axvline(check.published, color="black", linewidth=1.5)
        below = np.mean(sample <= check.published)
        axes.set(xlabel=check.quantity, yticks=[])
        axes.set_title(f"{below:.0%} at or below; p = {check.p_value:.2g}")
        axes.spines["left"].set_visible(False)
        axes.locator_params(axis="x", nbins=4, integer=is_count)
        plain_numbers(axes.xaxis)


def _check_table(name: str, title: str, checks: Sequence[NumberCheck]) -> Table:
    columns = [
        Column("source", "Source"),
        Column("quantity", "Quantity"),
        Column("published", "Published", "g"),
        Column("computed", "Computed", "g"),
        Column("difference", "Difference", "g"),
        Column("verdict", "Verdict"),
        Column("note", "Note"),
        Column("kind", "Kind"),
        Column("p_value", ""),
    ]
    rows = []
    for check in checks:
        exact = f"z,.{check.decimals + (not float(check.computed).is_integer())}f"
        numbers = {
            "published": Styled(check.published, f",.{check.decimals}f"),
            "computed": Styled(float(check.computed), exact),
            "difference": Styled(round(float(check.computed) - check.published, 7), exact),
        }
        rows.append(vars(check) | numbers)
    return Table(name, title, columns, rows, folded=True)
