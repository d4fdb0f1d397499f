"""How one optimizer's runs are shared among its trials, its race and its final test."""

import math
from typing import NamedTuple

_LEAST_FINAL_RUNS = 10  # of each side, over all problems together
_FINAL_SHARE = 0.2
_OVER_ONE_PASS = 1.5


class Effort(NamedTuple):
    """It is the same for every optimizer. What poor trials do not use goes to the race."""

    before_final: int
    """The runs of the trials and the race."""
    final_runs: int
    """Those of each side of the final test, on each problem."""
    problems: int

    @classmethod
    def of(cls, trials: int, problems: int, runs: int) -> "Effort":
        """Half as much again as `runs` of every trial on every problem, and a small final test."""
        least = max(runs, math.ceil(_LEAST_FINAL_RUNS / problems))
        total = int(_OVER_ONE_PASS * problems * (trials * runs + 2 * least))
        final_runs = max(least, int(_FINAL_SHARE * total / (2 * problems)))
        return cls(total - 2 * problems * final_runs, final_runs, problems)

    @property
    def total(self) -> int:
        return self.before_final + 2 * self.problems * self.final_runs
