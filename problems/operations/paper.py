"""The five operations of the paper's section 4."""

from .operation import OPERATIONS, Operation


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


PAPER_OPERATIONS = ("SFC", "SFF", "MFC", "MFF", "MFV")
