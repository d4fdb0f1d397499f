"""The five operations of the paper's section 4."""

from .operation import OPERATIONS, Operation


@OPERATIONS.register("SFC")
class SFC(Operation):
    """Fixed routes, with one bus size.

    Args:
        scenario: The town.
        dispatch: The rule for which fleet serves a cell; by default `paper`, or `cheapest`
            under the stochastic model.

    Raises:
        InputError: If the rule does not suit the fleets, or the town is past a limit.
    """

    fleets = ("conventional",)


@OPERATIONS.register("SFF")
class SFF(Operation):
    """Door to door, with one bus size.

    Args:
        scenario: The town.
        dispatch: The rule for which fleet serves a cell; by default `paper`, or `cheapest`
            under the stochastic model.

    Raises:
        InputError: If the rule does not suit the fleets, or the town is past a limit.
    """

    fleets = ("flexible",)


@OPERATIONS.register("MFC")
class MFC(Operation):
    """Fixed routes, with two bus sizes.

    Args:
        scenario: The town.
        dispatch: The rule for which fleet serves a cell; by default `paper`, or `cheapest`
            under the stochastic model.

    Raises:
        InputError: If the rule does not suit the fleets, or the town is past a limit.
    """

    fleets = ("conventional", "conventional")


@OPERATIONS.register("MFF")
class MFF(Operation):
    """Door to door, with two bus sizes.

    Args:
        scenario: The town.
        dispatch: The rule for which fleet serves a cell; by default `paper`, or `cheapest`
            under the stochastic model.

    Raises:
        InputError: If the rule does not suit the fleets, or the town is past a limit.
    """

    fleets = ("flexible", "flexible")


@OPERATIONS.register("MFV")
class MFV(Operation):
    """Fixed routes or door to door by region and period, with a bus size for each.

    Args:
        scenario: The town.
        dispatch: The rule for which fleet serves a cell; by default `paper`, or `cheapest`
            under the stochastic model.

    Raises:
        InputError: If the rule does not suit the fleets, or the town is past a limit.
    """

    fleets = ("conventional", "flexible")


PAPER_OPERATIONS = ("SFC", "SFF", "MFC", "MFF", "MFV")
