"""The whole paper, or chosen parts of it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...framework.objective import Progress
from ...framework.run import whole_number
from ...framework.support.errors import InputError, suggest
from ..planning.schematic import network_chart, services_chart
from ..reporting.report import Report, Section
from ..reporting.table import Column, Styled, Table
from .computation import Computation
from .exhibits import enumeration, inputs, search_quality, sensitivity
from .exhibits.exhibit import Exhibit
from .exhibits.optimality import optimality
from .exhibits.plans import plan_table
from .exhibits.sharing import sharing
from .verdicts import VERDICTS, Check

_MOST_IN_WORDS = 40


def _network(work: Computation) -> Exhibit:
    return Exhibit(
        "Fig. 1: terminal and regions", [network_chart(work.optimum("MFV").solution, "fig1")]
    )


def _services(work: Computation) -> Exhibit:
    return Exhibit(
        "Fig. 2: the two services", [services_chart(work.optimum("MFV").solution, "fig2")]
    )


PARTS: dict[str, Callable[[Computation], Exhibit]] = {
    "optima": optimality,
    "fig1": _network,
    "fig2": _services,
    "table1": inputs.parameters,
    "table2": partial(inputs.scenario_inputs, "base"),
    "table3": partial(plan_table, "SFC"),
    "table4": partial(plan_table, "SFF"),
    "table5": partial(plan_table, "MFC"),
    "table6": partial(plan_table, "MFF"),
    "table7": partial(plan_table, "MFV"),
    "table8": sharing,
    "fig4": search_quality.twenty_runs,
    "fig5": search_quality.convergence,
    "reliability": search_quality.every_operation,
    "optimizers": search_quality.every_optimizer,
    "random": search_quality.random_designs,
    "table9": partial(inputs.scenario_inputs, "small"),
    "table10": enumeration.against_the_ga,
    "table11": enumeration.fleet_sizes,
    "table12": partial(inputs.scenario_inputs, "demand-x10"),
    "table13": partial(inputs.scenario_inputs, "haul-plus-5"),
    "table14": sensitivity.sensitivity_table,
    "fig6": sensitivity.sensitivity_figure,
}


@dataclass(frozen=True)
class Reproduction:
    """What `reproduce` returns."""

    _exhibits: tuple[Exhibit, ...]

    @property
    def counts(self) -> dict[str, int]:
        """How many published numbers got each verdict."""
        return {verdict: sum(c.verdict == verdict for c in self._checks) for verdict in VERDICTS}

    def findings(self) -> list[str]:
        """The count of each verdict, then the main results."""
        counts = ", ".join(f"{number:,} {verdict}" for verdict, number in self.counts.items())
        found = [exhibit.finding for exhibit in self._exhibits if exhibit.finding]
        return [f"{len(self._checks):,} published numbers checked: {counts}.", *found]

    def report(self) -> Report:
        """The report. Its tables include `checks`, with a row per published number."""
        meaning = [
            "match: equal to the printed precision.",
            "explained: different, for a known cause whose evidence is recomputed here.",
            "stochastic: it depends on chance, and lies in the range that we get.",
            "mismatch: none of these.",
        ]
        others = sorted(
            (c for c in self._checks if c.verdict != "match"), key=lambda c: c.verdict != "mismatch"
        )
        verdicts: list[Any] = [
            meaning,
            _check_table("checks", "Every published number", self._checks),
        ]
        if others:
            title = "The numbers that do not simply match"
            verdicts[1:1] = [
                f"{title}:",
                _in_words(others),
                _check_table("differences", title, others),
            ]
        sections = [Section(exhibit.title, exhibit.blocks) for exhibit in self._exhibits]
        sections.insert(1, Section("Verdicts", verdicts))
        return Report(
            "reproduce", "Kim and Schonfeld (2013), recomputed", self.findings(), sections
        )

    @property
    def _checks(self) -> list[Check]:
        return [check for exhibit in self._exhibits for check in exhibit.checks]


def reproduce(
    only: Sequence[str] = (),
    *,
    all_optimizers: bool = False,
    seed: int = 1,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Recompute the paper, or only parts such as `table7` and `fig4`, and check each number."""
    names = chosen_parts([only] if isinstance(only, str) else only, all_optimizers)
    work, exhibits = Computation(whole_number("seed", seed, 0), jobs, overrides or {}), []
    for name in names:
        exhibits.append(PARTS[name](work))
        if progress:
            progress(len(exhibits), len(names))
    return Reproduction(tuple(exhibits))


def chosen_parts(only: Sequence[str], all_optimizers: bool) -> list[str]:
    """The parts to compute, in the report's order. `Table 7` and `Figure 4` are understood."""
    asked = {
        re.sub(r"[\s._-]|(?<=fig)ure", "", name.lower())
        for item in only
        for name in item.split(",")
    } - {""}
    for name in sorted(asked - set(PARTS)):
        reason = " Fig. 3 is a flow chart, with nothing to compute." * (name == "fig3")
        raise InputError(f"The reproduction has no part {name!r}.{reason} {suggest(name, PARTS)}")
    asked = (asked or set(PARTS) - {"optimizers"}) | ({"optimizers"} if all_optimizers else set())
    return [name for name in PARTS if name in asked]


def _in_words(checks: list[Check]) -> list[str]:
    """Sentences read better than a wide table on a phone."""
    return [
        f"{check.source}, {check.quantity}: published {check.published:,.{check.decimals}f}, "
        f"computed {check.computed:,.{check.decimals}f} ({check.verdict}). {check.note}"
        for check in checks[:_MOST_IN_WORDS]
    ]


def _check_table(name: str, title: str, checks: list[Check]) -> Table:
    columns = [
        Column("source", "Source"),
        Column("quantity", "Quantity"),
        Column("published", "Published", "g"),
        Column("computed", "Computed", "g"),
        Column("difference", "Difference", "g"),
        Column("verdict", "Verdict"),
        Column("note", "Note"),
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
