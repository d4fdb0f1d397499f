"""The five operations of the paper's section 4, and two whose fleets run either service."""

from .operation import OPERATIONS, Operation

_ARGUMENTS = """

Args:
    scenario: The town.
    dispatch: The rule for which fleet serves a cell; by default `paper` where the paper has a
        threshold for the fleets, and otherwise `cheapest`.

Raises:
    InputError: If the rule or the vehicles do not suit the fleets, or the town is past a limit.
"""


@OPERATIONS.register("SFC")
class SFC(Operation):
    """Fixed routes, with one bus size."""

    fleets = ("conventional",)


@OPERATIONS.register("SFF")
class SFF(Operation):
    """Door to door, with one bus size."""

    fleets = ("flexible",)


@OPERATIONS.register("MFC")
class MFC(Operation):
    """Fixed routes, with two bus sizes."""

    fleets = ("conventional", "conventional")


@OPERATIONS.register("MFF")
class MFF(Operation):
    """Door to door, with two bus sizes."""

    fleets = ("flexible", "flexible")


@OPERATIONS.register("MFV")
class MFV(Operation):
    """Fixed routes or door to door by region and period, with a bus size for each."""

    fleets = ("conventional", "flexible")


@OPERATIONS.register("SFV")
class SFV(Operation):
    """Fixed routes or door to door by region and period, with one fleet that runs both."""

    fleets = (("conventional", "flexible"),)


@OPERATIONS.register("MFV-shared")
class SharedMFV(Operation):
    """Fixed routes or door to door by region and period, with two fleets that each run both."""

    fleets = (("conventional", "flexible"),) * 2


OPERATIONS.allow_replacing("SFV", "MFV-shared")

# This gives the arguments in `help` and in the manual.
for _operation in (SFC, SFF, MFC, MFF, MFV, SFV, SharedMFV):
    _operation.__doc__ = f"{_operation.__doc__}{_ARGUMENTS}"

PAPER_OPERATIONS = ("SFC", "SFF", "MFC", "MFF", "MFV")
