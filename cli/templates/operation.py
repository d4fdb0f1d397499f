"""An operation for mixbus. Load it with --plugin."""

from mixbus.problems import OPERATIONS, Operation


@OPERATIONS.register("my-operation")
class MyOperation(Operation):
    """Fixed routes, and door-to-door service in two sizes."""

    # The service of each fleet. Fleets of one service differ in size.
    fleets = ("conventional", "flexible", "flexible")
