"""The numbered functions of BBOB, bbob-mixint, PBO and CEC, computed by their own packages."""

import math
import threading
from abc import abstractmethod
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...framework import InputError, Integer, Problem, Real
from ...framework.evaluation import trial_designs
from ...framework.support.arrays import Designs, Floats
from ...framework.support.extras import import_extra
from ...framework.support.wording import listed
from ...framework.variables import Variable

# What COCO multiplies each of BBOB's functions by, in bbob-mixint (Tušar et al., 2019).
_MIXINT_FACTORS = (
    *(1, 1e-3, 1e-1, 1e-1, 1),
    *(1e-2, 1, 1e-2, 1e-2),
    *(1e-3, 1e-2, 1e-4, 1e-1, 1),
    *(1e-1, 1, 10, 1, 10),
    *(1e-1, 1, 1, 10, 1e-1),
)

_latest_cec = threading.local()
"""The CEC `suite` that this thread evaluated last."""


class SuiteFunction(Problem):
    """One instance of a suite's function in one dimension. Without a number, it is the first."""

    suite: ClassVar[str]
    functions: ClassVar[range] = range(1, 25)
    dimensions: ClassVar[Sequence[int]]
    package: ClassVar[tuple[str, str]] = "ioh", "ioh"
    """Its names for `pip` and for `import`."""
    extra: ClassVar[str] = "suites"
    instances: ClassVar[Sequence[int]] = range(1, 100_001)

    tolerance = 1e-8  # COCO's final target

    _theirs: Any

    def __init__(self, function: int, dimension: int, instance: int | None) -> None:
        self._numbers = function, dimension, instance
        self.instance_of = f"{self.suite}/f{function}/d{dimension}"
        instance = 1 if instance is None else instance
        for what, number, allowed in (
            ("function", function, self.functions),
            ("dimension", dimension, self.dimensions),
            ("instance", instance, self.instances),
        ):
            if number not in allowed:
                is_range = isinstance(allowed, range)
                known = (
                    f"{allowed[0]} to {allowed[-1]:,}" if is_range else listed(map(str, allowed))
                )
                raise InputError(f"{self.suite} has no {what} {number:,}. It has {known}.")
        variables, self._costs, self.optimum = self._load(
            self._library(), function, dimension, instance
        )
        super().__init__(variables=variables)

    def __repr__(self) -> str:
        instance = self._numbers[2]
        return f"{self.instance_of}" + (f"/i{instance}" if instance is not None else "")

    def __reduce__(self) -> tuple[Any, ...]:
        # The package's own object is compiled, and cannot be pickled.
        declared = {"optimum": self.optimum, "tolerance": self.tolerance}
        return type(self), self._numbers, declared

    def evaluate(self, X: ArrayLike) -> Floats:
        designs = self.validate(X)
        return np.array(self._costs(designs) if len(designs) else [], float)

    def depends_on(self) -> Any:
        return self._numbers, version(self.package[0])

    def study_facts(self) -> dict[str, Any]:
        package = self.package[0]
        facts = {"instance": self._numbers[2] or 1, "computed_by": f"{package} {version(package)}"}
        return facts | self._own_facts()

    def _own_facts(self) -> dict[str, Any]:
        """What lines its runs up with other people's, such as those in the package's own logs."""
        return {"function_name": self._theirs.meta_data.name}

    @abstractmethod
    def _load(
        self, library: Any, function: int, dimension: int, instance: int
    ) -> tuple[list[Variable], Callable[[Designs], ArrayLike], float | None]:
        """The variables, what gives their costs, and the optimum if that is known."""

    def _library(self) -> Any:
        return import_extra(self.package[1], self.extra, f"The {self.suite} suite", self.package[0])


class BBOB(SuiteFunction):
    suite = "bbob"
    dimensions = range(2, 641)

    def _load(self, library: Any, function: int, dimension: int, instance: int) -> Any:
        theirs = library.get_problem(function, instance, dimension, library.ProblemClass.BBOB)
        self._theirs = theirs
        variables = list(map(Real, theirs.bounds.lb, theirs.bounds.ub))
        return variables, lambda X: theirs(X.tolist()), theirs.optimum.y


class MixedIntegerBBOB(SuiteFunction):
    suite = "bbob-mixint"
    dimensions = (5, 10, 20, 40, 80, 160)
    package = "coco-experiment", "cocoex"

    def _load(self, library: Any, function: int, dimension: int, instance: int) -> Any:
        selection = f"function_indices:{function} dimensions:{dimension}"
        self._suite = library.Suite(self.suite, f"instances:{instance}", selection)
        theirs = self._suite[0]  # it lives only as long as its suite
        bounds = zip(theirs.lower_bounds.tolist(), theirs.upper_bounds.tolist(), strict=True)
        variables = [
            (Integer if at < theirs.number_of_integer_variables else Real)(*ends)
            for at, ends in enumerate(bounds)
        ]
        # COCO hides this suite's optima, but each is BBOB's, which no dimension changes.
        unscaled = library.BareProblem("bbob", function, 2, instance).best_value()
        return variables, lambda X: list(map(theirs, X)), _MIXINT_FACTORS[function - 1] * unscaled

    def _own_facts(self) -> dict[str, Any]:
        return {}


class PBO(SuiteFunction):
    suite = "pbo"
    functions = range(1, 26)
    dimensions = range(4, 10_001)

    def _load(self, library: Any, function: int, dimension: int, instance: int) -> Any:
        try:
            theirs = library.get_problem(function, instance, dimension, library.ProblemClass.PBO)
        except ValueError as error:
            raise InputError(f"{self}: {error}") from None
        self._theirs, highest = theirs, theirs.optimum.y
        # Trying every design shows that ioh misstates the optimum in these cases.
        is_misstated = {22: instance > 1, 23: dimension < 16, 24: dimension % 5 > 0}.get(function)
        optimum = -highest if math.isfinite(highest) and not is_misstated else None
        return [Integer(0, 1)] * dimension, lambda X: 0 - np.array(theirs(X.tolist())), optimum

    def _own_facts(self) -> dict[str, Any]:
        """An instance scales and shifts the value, and ioh logs it as it was before that."""
        designs = [self._theirs.optimum.x, *trial_designs(self, 20)]
        pairs = [(self._theirs(list(map(int, x))), self._theirs.log_info.raw_y) for x in designs]
        (low, raw_low), (high, raw_high) = min(pairs), max(pairs)
        scale = (raw_high - raw_low) / (high - low) if high > low else 1.0
        return super()._own_facts() | {"logged_as": [-scale, raw_low - scale * low]}


class CEC(SuiteFunction):
    """A function of a CEC competition on bound-constrained problems. It has no other instances."""

    functions = range(1, 31)
    dimensions = (2, 10, 20, 30, 50, 100)
    instances = (1,)
    package, extra = ("minionpy", "minionpy"), "cec"

    def _load(self, library: Any, function: int, dimension: int, instance: int) -> Any:
        def costs(X: Designs) -> ArrayLike:
            # minionpy keeps the data of the last function that it evaluated, and knows them only
            # by number and dimension. Another suite's would pass for this one's, so replace them.
            if getattr(_latest_cec, "suite", None) != self.suite:
                library.CEC2014Functions(2 if function == 1 else 1, 2)([[0.0, 0.0]])
                _latest_cec.suite = self.suite
            return theirs(X.tolist())

        try:
            theirs = getattr(library, f"{self.suite.upper()}Functions")(function, dimension)
            _latest_cec.suite = None
            costs(np.zeros((1, dimension)))  # Its data are read only now.
        except Exception:
            raise InputError(
                f"{self.suite} has no function {function} in {dimension} dimensions. Leave it out."
            ) from None
        return [Real(*bounds) for bounds in theirs.bounds], costs, theirs.f_opt

    def _own_facts(self) -> dict[str, Any]:
        return {"measure": "error"}


class CEC2014(CEC):
    suite = "cec2014"


class CEC2017(CEC):
    suite = "cec2017"


class CEC2022(CEC):
    suite = "cec2022"
    functions = range(1, 13)
    dimensions = (2, 10, 20)


SUITES = {each.suite: each for each in (BBOB, MixedIntegerBBOB, PBO, CEC2014, CEC2017, CEC2022)}
