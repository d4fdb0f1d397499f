"""Bounding and solving a structure at fixed levels. `solver` runs these steps, cheapest first.

1. `subproblem` lists the `allocations`, whose Lagrangian relaxation gives a bound and reduced
   costs. `dense` is a faster form for where the options determine the allocations.
2. `subgradient` improves the multipliers.
3. `decomposition` raises the bound further, by solving a `knapsack` problem for each period.
4. The linear relaxation of the `integer_program` gives the best multipliers.
5. `enumeration` tries every solution near the bound. If they are too many, `highs` solves the
   `integer_program`.
"""
