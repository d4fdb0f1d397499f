"""The five operations of the paper's section 4."""

from .operation import OPERATIONS, Operation

_ARGUMENTS = """

Args:
    scenario: The town.
    dispatch: The rule for which fleet serves a cell; by default `paper`, or `cheapest` under the
        stochastic model.

Raises:
    InputError: If the rule does not suit the fleets, or the town is past a limit.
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


for _operation in (SFC, SFF, MFC, MFF, MFV):  # so that `help` and the manual give the arguments
    _operation.__doc__ = f"{_operation.__doc__}{_ARGUMENTS}"

PAPER_OPERATIONS = ("SFC", "SFF", "MFC", "MFF", "MFV")
