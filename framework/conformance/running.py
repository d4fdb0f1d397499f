"""Running named checks, and saying in plain words what failed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..plugins.loading import blame_plugin


class Fault(Exception):
    """A check's finding."""


class NotApplicable(Exception):
    """The check does not apply to its subject."""


@dataclass(frozen=True)
class Check:
    """One requirement, with the fault that was found or the reason that it was skipped."""

    requirement: str
    fault: str | None = None
    skipped: str | None = None
    remark: str | None = None
    """What the author should know, although it passed."""

    @property
    def status(self) -> str:
        return "FAILED" if self.fault else "skipped" if self.skipped else "ok"

    def __str__(self) -> str:
        detail = self.fault or self.skipped or self.remark or ""
        return f"{self.status:8}{self.requirement}. {detail}".rstrip()


@dataclass(frozen=True)
class Conformance:
    """The checks of one plug-in. In pytest, `assert not conformance.faults`."""

    checks: tuple[Check, ...]

    @property
    def faults(self) -> list[str]:
        """What is wrong; empty if nothing is."""
        return [f"{check.requirement}: {check.fault}" for check in self.checks if check.fault]

    def __repr__(self) -> str:
        return "\n".join(map(str, self.checks))


def require(condition: object, fault: str) -> None:
    """Fail the current check unless `condition` holds."""
    if not condition:
        raise Fault(fault)


def run_checks(checks: Iterable[Callable[..., str | None]], *subject: object) -> Conformance:
    """Run each function on the subject. Its docstring is the requirement; it may give a remark."""
    results = []
    for check in checks:
        requirement = (check.__doc__ or check.__name__).rstrip(".")
        try:
            results.append(Check(requirement, remark=check(*subject)))
        except NotApplicable as reason:
            results.append(Check(requirement, skipped=str(reason)))
        except Fault as fault:
            results.append(Check(requirement, fault=str(fault)))
        except Exception as error:
            fault = blame_plugin(error) or f"It raised {type(error).__name__}: {error}"
            results.append(Check(requirement, fault=fault))
    return Conformance(tuple(results))
