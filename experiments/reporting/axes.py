"""A user's limits and scales for a figure's axes."""

from typing import Any, Literal, Self

from pydantic import model_validator

from ...framework.support.settings import Settings


class AxisSettings(Settings):
    """They hold for every panel. What is left out stays as the figure has it."""

    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None
    x_scale: Literal["linear", "log"] | None = None
    y_scale: Literal["linear", "log"] | None = None

    @model_validator(mode="after")
    def _limits_suit_scales(self) -> Self:
        for limits, scale in ((self.x, self.x_scale), (self.y, self.y_scale)):
            if limits and limits[0] >= limits[1]:
                raise ValueError("the lower limit must come first")
            if limits and scale == "log" and limits[0] <= 0:
                raise ValueError("a log scale's limits must be above 0")
        return self

    def apply(self, axes: Any) -> None:
        """Change one panel that has been drawn."""
        for name, limits, scale in (("x", self.x, self.x_scale), ("y", self.y, self.y_scale)):
            axis = getattr(axes, f"{name}axis")
            if scale is None and limits and limits[0] <= 0 and axis.get_scale() == "log":
                scale = "linear"  # a log scale cannot show them
            if scale:
                axes.set(**{f"{name}scale": scale})
                axes.autoscale(axis=name)
                axis.set_major_formatter("{x:,.6g}")
                axis.set_ticks([], minor=True)
            if limits:
                axes.set(**{f"{name}lim": limits})
