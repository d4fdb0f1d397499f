"""The whole paper, or chosen parts of it."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import Any

from ...framework.control import whole_number
from ...framework.objective import Progress
from ...framework.support.errors import InputError
from ...framework.support.wording import suggest
from ..reporting.chart import Chart
from ..reporting.report import Report, Reported, Section
from .computation import Computation
from .exhibits import diagrams, enumeration, inputs, search_quality, sensitivity
from .exhibits.exhibit import Exhibit
from .exhibits.optimality import optimality
from .exhibits.plans import plan_table
from .exhibits.sharing import sharing
from .scorecard import headlines, tally, verdict_section
from .verdicts import VERDICTS, NumberCheck

PARTS: dict[str, Callable[[Computation], Exhibit]] = {
    "optima": optimality,
    "fig1": diagrams.network,
    "fig2": diagrams.services,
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
_AWAITING_RUNS = ("fig4", "fig5", "reliability", "optimizers", "table10")  # computed last


@dataclass(frozen=True)
class Reproduction(Reported):
    """The paper, recomputed and checked, as `reproduce` gives it.

    Attributes:
        counts: How many published numbers got each verdict.
        counts_by_kind: The same for each kind of number.
    """

    _exhibits: tuple[Exhibit, ...]

    @property
    def counts(self) -> dict[str, int]:
        """How many published numbers got each verdict."""
        return {verdict: sum(c.verdict == verdict for c in self._checks) for verdict in VERDICTS}

    @property
    def counts_by_kind(self) -> dict[str, dict[str, int]]:
        """The same for `independent`, `chance`, `calibrated`, `derived` and `input` numbers."""
        return tally(self._checks)

    def findings(self) -> list[str]:
        """The verdicts, the independent results first, and then the main results."""
        found = [exhibit.finding for exhibit in self._exhibits if exhibit.finding]
        return [*headlines(self._checks), *found]

    def to_dict(self) -> dict[str, Any]:
        """What `mixbus reproduce --json` prints, but for the path of its report."""
        return {"verdicts": self.counts, "by_kind": self.counts_by_kind}

    def report(self) -> Report:
        """The report. Its tables include `checks`, with a row per published number."""
        sections = [Section(exhibit.title, exhibit.blocks) for exhibit in self._exhibits]
        opening = len(list(takewhile(lambda exhibit: not exhibit.checks, self._exhibits)))
        sections.insert(opening, verdict_section(self._checks))
        return Report(
            "reproduce", "Kim and Schonfeld (2013), recomputed", self.findings(), sections
        )

    @property
    def _checks(self) -> list[NumberCheck]:
        return [check for exhibit in self._exhibits for check in exhibit.checks]


def reproduce(
    only: Sequence[str] = (),
    *,
    all_optimizers: bool = False,
    seed: int = 1,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    draw: bool = False,
) -> Reproduction:
    """Recompute the paper, and check each published number.

    Args:
        only: Parts such as `table7` and `fig4`; by default all.
        all_optimizers: Whether to add twenty runs of every heuristic.
        seed: For the parts that depend on chance.
        overrides: Parameters to change in every scenario, named as for `--set`.
        jobs: Worker processes; by default one for each core.
        progress: Called with the work done and the total.
        draw: Whether to draw the figures while the workers are busy, which saves time if the
            report is to be written.

    Returns:
        The verdicts, and a report with the tables and figures.

    Raises:
        InputError: If there is no such part or parameter.

    Example:
        >>> from mixbus.experiments import reproduce
        >>> reproduce(["table7"]).counts["mismatch"]
        0
    """
    names = chosen_parts([only] if isinstance(only, str) else only, all_optimizers)
    work = Computation(whole_number("seed", seed, 0), jobs, overrides or {})
    exhibits = {}
    with work.running_ahead() if "reliability" in names else nullcontext():
        for name in sorted(names, key=lambda name: name in _AWAITING_RUNS):
            exhibits[name] = PARTS[name](work)
            for block in exhibits[name].blocks:
                if draw and isinstance(block, Chart):
                    block.files  # noqa: B018 (the chart keeps them)
            if progress:
                progress(len(exhibits), len(names))
    return Reproduction(tuple(exhibits[name] for name in names))


def chosen_parts(only: Sequence[str], all_optimizers: bool) -> list[str]:
    """The parts to compute, in the report's order. `Table 7` and `Figure 4` are understood."""
    asked = {
        re.sub(r"[\s._-]|(?<=fig)ure", "", name.lower())
        for item in only
        for name in item.split(",")
    } - {""}
    for name in sorted(asked - set(PARTS)):
        reason = " Fig. 3 is a flow chart, with nothing to compute." if name == "fig3" else ""
        raise InputError(f"The reproduction has no part {name!r}.{reason} {suggest(name, PARTS)}")
    asked = (asked or set(PARTS) - {"optimizers"}) | ({"optimizers"} if all_optimizers else set())
    return [name for name in PARTS if name in asked]
