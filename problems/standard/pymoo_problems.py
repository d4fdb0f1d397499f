"""The problems that pymoo's `get_problem` names."""

import inspect
from importlib.metadata import version
from typing import Any

import numpy as np

from ...framework import InputError
from ...framework.pymoo_problem import PymooProblem
from ...framework.support.arrays import Designs, Floats
from ...framework.support.wording import suggest

_TOLERANCE = 1e-4  # that of the CEC 2006 competition, whose problems g1 to g24 are


class NamedPymooProblem(PymooProblem):
    """Takes its full name, its name in pymoo, and the arguments of its class."""

    def __init__(self, name: str, key: str, options: dict[str, Any]) -> None:
        theirs = _built(name, key, options)
        _require_sound_options(name, theirs, options)
        super().__init__(theirs, permutation=False)
        self._name, self._source = name, (key, options)
        if theirs.n_obj == 1 and (front := theirs.pareto_front()) is not None:
            self.optimum = float(np.min(front))
            # pymoo rounds these two optima, to below any design's cost.
            rounding = {"pressure_vessel": 0.04, "schwefel": 1.3e-5 * theirs.n_var}
            self.tolerance = _TOLERANCE + rounding.get(key, 0)
            # An equality's tolerance admits cheaper designs, and g18 has some that are known.
            self.optimum_is_exact = not theirs.n_eq_constr and key != "g18"

    def __repr__(self) -> str:
        return self._name

    def depends_on(self) -> Any:
        return self._source, version("pymoo")

    def _scores(self, designs: Designs) -> tuple[Floats, Floats]:
        """Some formulas are undefined on a bound. Such a design is worse than any other."""
        with np.errstate(all="ignore"):
            costs, violations = super()._scores(designs)
        for scores in (costs, violations):
            scores[np.isnan(scores)] = np.inf
        return costs, violations


def _built(name: str, key: str, options: dict[str, Any]) -> Any:
    from pymoo.problems import get_problem

    if key.startswith("bbob-"):
        raise InputError(f"{name}: name BBOB's functions as in bbob/f8/d10/i1.")
    try:
        return get_problem(key, **options)
    except Exception as error:  # pymoo raises a plain Exception for a name that it lacks
        if "not found" in str(error):
            raise InputError(
                f"pymoo has no problem {key!r}. Its names include rastrigin, g1 to g24, zdt1 and "
                "dtlz2, and its manual lists them all."
            ) from None
        raise InputError(
            f"pymoo cannot build {name}: {error}. Its arguments go in brackets, as in "
            "pymoo/wfg1[n_var=8,n_obj=3]."
        ) from None


def _require_sound_options(name: str, theirs: Any, options: dict[str, Any]) -> None:
    """Refuse what pymoo passes over: options that it does not use, and sizes that do not fit."""
    from pymoo.problems.many.dtlz import DTLZ

    inner = getattr(theirs, "problem", theirs)  # some problems pass their options on to another
    known = {
        key: None
        for cls in (*type(theirs).__mro__, *type(inner).__mro__)
        for key in inspect.signature(cls.__init__).parameters
        if key not in ("self", "args", "kwargs")
    }
    if isinstance(inner, DTLZ) and inner.n_var < inner.n_obj:
        raise InputError(f"{name} has only {inner.n_var} variables. Give n_var, at least n_obj.")
    for key, value in options.items():
        if key not in known:
            raise InputError(f"{name} has no option {key!r}. {suggest(key, known)}")
        if key in ("n_var", "n_obj", "k") and (used := getattr(theirs, key, value)) != value:
            raise InputError(f"{name}: pymoo would keep {key} at {used}. Leave that option out.")
