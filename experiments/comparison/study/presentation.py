"""The keys of a study that shape its report, and so recompute no run."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any, Literal

from pydantic import Field, field_validator

from ....framework import InputError
from ....framework.optimizer import canonical_label
from ....framework.support.settings import Settings
from ....framework.support.wording import suggest
from ...reporting.axes import AxisSettings

_INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0, "pt": 1 / 72.27}  # the point is TeX's
_LEAST_INCHES, _MOST_INCHES = 50 * _INCHES["mm"], 500 * _INCHES["mm"]
_FIGURES = (
    "convergence", "convergence-seconds", "final-gap", "ecdf", "ecdf-seconds",
    "runtime-distribution", "hypervolume", "attainment", "error-by-dimension",
    "effort-by-dimension",
)  # fmt: skip


class Presentation(Settings):
    """docs/publishing.md says what each means."""

    control: str | None = None
    labels: dict[str, str] = Field(default_factory=dict)
    statistic: Literal["mean", "median"] = "mean"
    measure: Literal["cost", "error"] | None = None
    figure_width: str | None = None
    axes: dict[str, AxisSettings] = Field(default_factory=dict)

    @field_validator("figure_width", mode="before")
    @classmethod
    def _is_a_length(cls, width: Any) -> Any:
        if width is not None and not _LEAST_INCHES <= _inches(str(width)) <= _MOST_INCHES:
            raise ValueError('it should be from "50mm" to "500mm", in mm, cm, in or pt')
        return width

    @property
    def figure_inches(self) -> float | None:
        return _inches(self.figure_width) if self.figure_width else None

    def axes_of(self, figure: str) -> AxisSettings | None:
        """The settings for a figure, which also hold for its further pages."""
        return self.axes.get(re.sub("-[0-9]+$", "", figure))

    def resolved(
        self,
        algorithms: Mapping[str, str],
        problems: list[str],
        tuned: Collection[str],
        faults: list[str],
    ) -> "Presentation":
        """Only these keys, with names as the study spells them. What is wrong joins `faults`.

        Args:
            algorithms: By specification, the name that a report gives each without a label.
            problems: The names of the problems, and of their functions.
            tuned: The optimizers that were tuned. `iga (tuned)` is `iga`, if it kept its defaults.
            faults: The messages so far.
        """
        known = {
            f"{own} (tuned)": own for own in algorithms if own in tuned and algorithms[own] == own
        }
        known |= {name: name for name in problems} | {
            short: own for own, short in algorithms.items()
        }
        known |= {own: own for own in algorithms}
        labels = {}
        for given, label in self.labels.items():
            if (name := _find(given, known)) is None:
                hint = suggest(given, known)
                faults.append(f"labels names {given!r}, which is not in the study. {hint}")
            else:
                labels[name] = " ".join(label.split())
        faults += _clashes(
            ["problem", *(labels.get(own, short) for own, short in algorithms.items())]
        )
        faults += _clashes([labels.get(name, name) for name in problems])
        control = None
        if self.control is not None:
            by_label = {label: own for own, label in labels.items() if own in algorithms}
            if (control := _find(self.control, by_label | known)) not in algorithms:
                hint = suggest(self.control, algorithms.values())
                faults.append(
                    f"control is {self.control!r}, which is not among the algorithms. {hint}"
                )
        faults += [
            f"axes names {name!r}, which is no figure with axes to set. {suggest(name, _FIGURES)}"
            for name in self.axes
            if name not in _FIGURES
        ]
        own = {key: getattr(self, key) for key in Presentation.model_fields}
        return Presentation(**own | {"labels": labels, "control": control})


def _inches(length: str) -> float:
    match = re.fullmatch(r"([0-9]*\.?[0-9]+)\s*(mm|cm|in|pt)", length.strip().lower())
    return float(match[1]) * _INCHES[match[2]] if match else 0.0


def _find(given: str, known: Mapping[str, str]) -> str | None:
    spellings = [given]
    with suppress(InputError):
        spellings.append(canonical_label(given))
    return next((known[each] for each in spellings if each in known), None)


def _clashes(names: list[str]) -> Iterator[str]:
    for name, times in Counter(names).items():
        if times > 1 or not name:
            yield f"labels gives the name {name!r}, which is blank or taken. Give each its own."
