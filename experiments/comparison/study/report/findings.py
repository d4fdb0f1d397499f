"""What a study found, in plain words."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from .....framework.support.wording import count, listed, span
from ...caveats import rounding_at_zero
from ...statistics import ALPHA
from ...statistics.pairs import runs_needed
from ...statistics.ranks import LEAST_PROBLEMS, RankTest
from ..analysis import Analysis

_ROUNDED = 1e-4  # a gap this small suggests that the declared optimum was rounded


def certainty(study: Analysis) -> list[str]:
    """What the tests say, across problems and within them."""
    names, ranking = study.across_problems
    return [_across(names, ranking), _within(study, len(names))] if ranking and names[1:] else []


def warnings_of(study: Analysis) -> Iterator[str]:
    """Failed runs, noise and faults in problems, runs not made and infeasible runs."""
    tried = study.tried

    def by_optimizer(column: str) -> str:
        tally = Counter(tried.loc[tried[column], "algorithm"])
        runs = Counter(tried["algorithm"])
        return listed([f"{name} in {n:,} of {runs[name]:,}" for name, n in tally.most_common()])

    if failed := int(tried["failed"].sum()):
        first = tried.loc[tried["failed"]].iloc[0]
        yield (
            f"{failed:,} of {count(len(tried), 'run')} failed: {by_optimizer('failed')}. A failed "
            f"run ranks last. The first was {first['algorithm']} on {first['problem']}: "
            f"{first['error']}"
        )
    yield from study.noise_caveats()
    yield from study.faults
    if waiting := len(study.runs) - len(tried):
        yield f"The study is unfinished: {count(waiting, 'run')} to go, in no statistic yet."
    if infeasible := int(tried["infeasible"].sum()):
        yield (
            f"{infeasible:,} of {count(len(tried), 'run')} found no feasible design: "
            f"{by_optimizer('infeasible')}. Such a run ranks below every feasible one."
        )


def contrary_tests(study: Analysis) -> Iterator[str]:
    """A sentence on any problem where the test favours the optimizer with the worse mean."""
    place = study.summary.set_index(["problem", "algorithm"])["place"].to_dict()
    cases = []
    for pair in study.comparisons.to_dict("records"):
        winner, loser = [pair["first"], pair["second"]][:: 1 if pair["a12"] > 0.5 else -1]
        if (
            pair["p_holm"] < ALPHA
            and place[pair["problem"], winner] > place[pair["problem"], loser]
        ):
            cases.append(f"{winner} better than {loser} on {pair['problem']}")
    if cases:
        yield (
            f"But run for run, the tests find {listed(cases, most=2)}: there, a few bad runs put "
            "the usual winner behind."
        )


def _across(names: list[str], ranking: RankTest) -> str:
    test = "the sign test" if len(names) == 2 else "Friedman's test"
    if ranking.p_value is None:
        return (
            f"There are too few problems for a test across them: {ranking.problems}, where "
            f"{test} needs {LEAST_PROBLEMS + (len(names) == 2)}."
        )
    differ = ranking.p_value < ALPHA
    sentence = (
        f"Across problems, {test} finds {'a' if differ else 'no clear'} difference "
        f"(p = {ranking.p_value:.2g})."
    )
    if ranking.untied and not ranking.could_differ:
        untied = count(ranking.untied, "problem")
        return f"{sentence} With only {untied} untied, it cannot reach significance."
    if len(names) == 2:
        return sentence
    if ranking.control is not None:
        return f"{sentence} {_against_control(names, ranking, ranking.control)}"
    first, *others = ranking.order
    behind = [names[each] for each in others if _is_clearly_ahead(ranking, first, each)]
    return (
        f"{sentence} Sign tests of each pair, with Holm's correction, put "
        f"{listed(behind) or 'no optimizer'} clearly behind {names[first]}."
    )


def _is_clearly_ahead(ranking: RankTest, first: int, second: int) -> bool:
    return (
        ranking.differ(first, second)
        and ranking.ahead[first, second] > ranking.ahead[second, first]
    )


def _against_control(names: list[str], ranking: RankTest, control: int) -> str:
    sides = defaultdict(list)
    for index, name in enumerate(names):
        if ranking.differ(control, index):
            is_ahead = _is_clearly_ahead(ranking, index, control)
            sides["ahead of" if is_ahead else "behind"].append(name)
    clauses = [f"{listed(others)} clearly {side} it" for side, others in sorted(sides.items())]
    found = ", and ".join(clauses) or "no optimizer clearly ahead or behind"
    return f"Against the control, {names[control]}, sign tests with Holm's correction put {found}."


def _within(study: Analysis, optimizers: int) -> str:
    pairs, runs = study.comparisons, int(study.summary["runs"].max())
    ties = (pairs["outcome"] == "tie").sum()
    clear = (pairs["p_holm"] < ALPHA).sum()
    between = f"with {study.control}" if study.control else "between two optimizers"
    comparisons = f"{count(len(pairs), 'comparison')} {between}"
    if runs < (needed := runs_needed(optimizers, bool(study.control))):
        return (
            f"Within problems, so few runs cannot reach significance, whatever their results: "
            f"{optimizers} optimizers need at least {needed} runs each, and have {runs}. "
            f"Of {comparisons}, {ties:,} ended with every run tied."
        )
    wins = Counter(pairs.loc[pairs["p_holm"] < ALPHA, "outcome"].str.removesuffix(" is better"))
    winners = [f"{n:,} for {name}" for name, n in wins.most_common()]
    for_whom = f" ({listed(winners)})" if winners else ""
    return (
        f"Within problems, of {comparisons}, {clear:,} showed a "
        f"significant difference{for_whom} and {ties:,} ended with every run "
        "tied."
    )


def references(study: Analysis) -> Iterator[str]:
    """Where the reference costs come from, and any reason to doubt them."""
    kinds = Counter(r.kind for r in study.references.values() if r.cost < math.inf)
    words = {
        "proven optimum": "a proven optimum",
        "declared optimum": "the optimum that the problem declares",
        "best known": "the best known",
        "best seen": "only the best seen",
        "target": "the target at which runs end",
    }
    if kinds and len(study.references) == 1:
        (sole,) = study.references.values()
        yield f"The reference cost, {sole.cost:,.8g}, is {words[sole.kind]}."
    elif list(kinds.values()) == [len(study.references)]:
        yield f"Every reference cost is {words[next(iter(kinds))]}."
    elif kinds:
        parts = [f"{words[kind]} for {count(n, 'problem')}" for kind, n in kinds.most_common()]
        yield f"The reference cost is {listed(parts)}."
    if study.is_pooled:
        functions = count(len(study.functions), "function")
        yield (
            f"The {len(study.problems):,} problems count as {functions}: instances are pooled, and "
            "are compared by their costs above their own references."
        )
    if (families := len(set(study.families(study.functions)))) < len(study.functions):
        yield (
            "One function in several sizes counts once in the tests across problems, which leaves "
            f"{families:,}. Of two optimizers, it goes to the one that is ahead in more sizes."
        )
    if tolerances := {r.tolerance for r in study.references.values()} - {0}:
        within = span(tolerances, "g")
        yield f"A run succeeds within its problem's tolerance of the reference, {within}."
    exact = [
        name
        for name, reference in study.references.items()
        if not (reference.tolerance or reference.is_offset)
    ]
    tried = study.tried.loc[study.tried["instance"].isin(exact)]
    for name, hits in tried.loc[tried["success"]].groupby("problem", sort=False):
        yield from rounding_at_zero(str(name), study.references[str(name)], hits["score"])
    nearest = tried.groupby("problem", sort=False)["gap"].min()
    unreached = {
        str(problem): gap
        for problem, gap in nearest.items()
        if gap > 0 and study.references[str(problem)].kind == "declared optimum"
    }
    if unreached:
        sentence = (
            f"No run reached the declared optimum of {listed(list(unreached))}. It may be hard to "
            "reach, or too low. In a small space, `mixbus check` tests whether it is right."
        )
        if min(unreached.values()) < _ROUNDED:
            sentence += (
                " If it was rounded, declare it to at least 11 digits. If the costs have rounding "
                "errors, round them in evaluate."
            )
        yield sentence
