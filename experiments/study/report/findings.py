"""What a study found, in plain words."""

from ....framework.support.errors import count
from ...statistics import ALPHA
from ...statistics.ranks import LEAST_PROBLEMS, Ranking
from ..results import PROBLEM, StudyResults


def findings(results: StudyResults) -> list[str]:
    """The leader, how sure that is, what the gaps are measured from, and any failures."""
    sentences = []
    _, ranking = results._ranking
    if ranking:
        sentences += [
            _leader(results, ranking),
            *_certainty(results, ranking),
            _references(results),
        ]
    if failed := len(results.failures):
        first = results.failures.iloc[0]
        sentences.append(
            f"{failed:,} of {count(len(results.runs), 'run')} failed, and are left out of the "
            f"statistics. The first was {first['algorithm']} on {first['scenario']}: "
            f"{first['error']}"
        )
    return sentences


def listed(names: list[str]) -> str:
    return ", ".join(names[:-1]) + " and " * (len(names) > 1) + names[-1]


def _leader(results: StudyResults, ranking: Ranking) -> str:
    rows = results.ranking.to_dict("records")
    leaders = [row for row in rows if row["mean_rank"] == rows[0]["mean_rank"]]
    where = "on the one problem" if ranking.problems == 1 else f"over {ranking.problems} problems"
    record = (
        f"reached the reference cost in {rows[0]['successes']:,} of {count(rows[0]['runs'], 'run')}"
    )
    if len(rows) == 1:
        return f"{rows[0]['algorithm']} {record} {where}."
    if not ranking.untied:
        return f"It is a tie: all the optimizers ended at the same mean cost {where}."
    if len(leaders) > 1:
        return (
            f"{listed([row['algorithm'] for row in leaders])} tie for the best mean rank {where}."
        )
    return f"{rows[0]['algorithm']} ranks first by final cost {where}, and {record}."


def _certainty(results: StudyResults, ranking: Ranking) -> list[str]:
    if len(ranking.mean_ranks) < 2:
        return []
    rows, pairs = results.ranking.to_dict("records"), results.comparisons
    if ranking.p_value is None or ranking.critical_difference is None:
        across = (
            f"There are too few problems for a test across them: {ranking.problems}, where "
            f"Friedman's test needs {LEAST_PROBLEMS}."
        )
    else:
        test = "the sign test" if len(rows) == 2 else "Friedman's test"
        differ = ranking.p_value < ALPHA
        across = (
            f"Across problems, {test} finds {'a' if differ else 'no clear'} difference (p = "
            f"{ranking.p_value:.2g})."
        )
        if differ and len(rows) > 2:
            limit = rows[0]["mean_rank"] + ranking.critical_difference
            behind = [row["algorithm"] for row in rows if row["mean_rank"] > limit]
            clear = f"puts {listed(behind)}" if behind else "puts no optimizer"
            across += f" Nemenyi's test {clear} clearly behind {rows[0]['algorithm']}."
    ties, clear = (pairs["outcome"] == "tie").sum(), (pairs["p_holm"] < ALPHA).sum()
    within = (
        f"Within problems, of {count(len(pairs), 'comparison')} between two optimizers, "
        f"{clear:,} showed a significant difference and {ties:,} ended with every run tied."
    )
    return [f"{across} {within}"]


def _references(results: StudyResults) -> str:
    kinds = results._finished.drop_duplicates(PROBLEM)["reference_kind"]
    proven = int((kinds == "proven optimum").sum())
    if proven == len(kinds):
        return "Every reference cost is a proven optimum."
    return (
        f"The reference cost is a proven optimum for {proven} of {count(len(kinds), 'problem')}; "
        "for the rest it is only the best seen."
    )
