"""A design as one line of text, such as `31,16,4` or `Electric van,2,0.5`."""

import csv
import io
import re
from collections.abc import Iterable

Value = int | float | str
"""One value of a design as people write it."""


def read_value(text: str) -> Value:
    """The number that the text holds, or else the text."""
    if re.fullmatch(r"[+-]?[0-9]{1,15}", text):
        return int(text)
    return (
        float(text)
        if re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", text)
        else text
    )


def parse_design(text: str) -> list[Value]:
    """The values between commas. Numbers may also be separated by spaces."""
    line = " ".join(text.split()).strip(", ")
    line = re.sub("^'(?=[-+=@])", "", line)  # a CSV file marks text that looks like a formula
    if line[:1] + line[-1:] in ("[]", "()"):
        line = line[1:-1].strip(", ")
    values: list[Value] = []
    for field in next(csv.reader([line], skipinitialspace=True)):
        words = list(map(read_value, field.split()))
        are_numbers = words and not any(isinstance(word, str) for word in words)
        values += words if are_numbers else [field.strip()]
    return values


def design_text(design: Iterable[Value]) -> str:
    """The line that `parse_design` reads. Text with a comma is in quotes."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(design)
    return line.getvalue()
