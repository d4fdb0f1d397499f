"""The indices (eta) of SBX and polynomial mutation on real variables.

An optimizer's options are those for integers, whose steps must be long or they round to nothing.
These factors turn the default of 3 into the 15 and 20 that are usual for reals.
"""

REAL_CROSSOVER_FACTOR = 15 / 3
REAL_MUTATION_FACTOR = 20 / 3
