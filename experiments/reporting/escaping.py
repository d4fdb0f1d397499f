"""Escaping users' text for terminals, LaTeX, spreadsheets and file names."""

import re
import unicodedata
from functools import lru_cache

from ...framework.support.digests import digest

_NUMBER = r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?"
_NUMBERS = re.compile(f"{_NUMBER}(,{_NUMBER})*")
_SIGNS = {
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "−": "-", "±": r"\pm", "×": r"\times",
    "∞": r"\infty", "→": r"\to", "µ": r"\mu",
}  # fmt: skip
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = {
    letter: "\\" + name
    for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True)
}
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    # Without braces, the line break before these would take them as its arguments.
    | {character: "{" + character + "}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "\n": " ",
    }
    # pdfLaTeX has these only as mathematics.
    | {sign: rf"\ensuremath{{{command}}}" for sign, command in (_SIGNS | _GREEK).items()}
)


def printable(text: str) -> str:
    """Replace the control characters that would steer a terminal or break a file."""
    return re.sub(
        "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", "\ufffd", text
    )


def latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", printable(text).translate(_LATEX))  # two would make a dash


@lru_cache(maxsize=1_024)  # a long table repeats a few names
def csv_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    text = printable(text)
    if _NUMBERS.fullmatch(text):  # such as a design, which must read back as it is
        return text
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def file_name(text: str) -> str:
    """A safe name, which differs whenever the text does."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    slug = re.sub(r"[^a-z0-9]+", "-", plain.lower()).strip("-")[:40]
    return slug if slug == text else f"{slug or 'x'}-{digest(text)[:6]}"
