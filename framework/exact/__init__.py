"""Branch and bound with Lagrangian relaxation, for blocks that share peak-priced resources.

`structure` defines the problem, and `caps` its optional limits. The method is:

1. `proof` first finds a solution within the caps, by solving the easier problems in `views`.
2. `branch_and_bound` has a node for each combination of the resources' levels. `screen` bounds
   them all cheaply, and the node with the lowest bound then takes its next step, in `nodes`.
3. At fixed levels, only the peaks couple the blocks. `steps` relaxes that coupling, and raises
   the bound by ever more expensive means until it reaches the cost of the best solution.
"""
