"""The phrases that messages and findings share."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence with the known names nearest to `name`, or with all of them."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    near = get_close_matches(name.lower(), by_lower_case, n=3, cutoff=0.6)
    if near:
        return "Did you mean " + " or ".join(repr(by_lower_case[key]) for key in near) + "?"
    return f"Choose from: {', '.join(by_lower_case.values())}." if by_lower_case else "Remove it."


def count(number: int, noun: str, plural: str = "") -> str:
    """`1 run`, `2,000 runs`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 6) -> str:
    """`a, b and c`. A list of over `most` ends in `and 9 more`."""
    names = list(names)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def quoted(names: Iterable[str], most: int = 6) -> str:
    """`'a', 'b' and 'c'`: for a user's own words."""
    return listed(map(repr, names), most)


def capitalised(text: str) -> str:
    """With a capital first, and the rest as it was."""
    return text[:1].upper() + text[1:]


def dollars(amount: float, decimals: int = 2) -> str:
    """`$1,234.50`, or `-$1,234.50`."""
    return f"{'-' * (round(amount, decimals) < 0)}${abs(amount):,.{decimals}f}"


def span(numbers: Collection[float], style: str) -> str:
    """`5 to 20`, or only `5` if the least and the greatest read alike in this format."""
    least, greatest = format(min(numbers), style), format(max(numbers), style)
    return least if least == greatest else f"{least} to {greatest}"
