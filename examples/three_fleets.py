"""An operation that the paper lacks, as a plug-in file.

mixbus solve base -o three-fleet -a exact --plugin examples/three_fleets.py
"""

from mixbus.problems import OPERATIONS, Operation


@OPERATIONS.register("three-fleet")
class ThreeFleet(Operation):
    """Large and small buses on fixed routes, and a third fleet door to door."""

    fleets = ("conventional", "conventional", "flexible")
