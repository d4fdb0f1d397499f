"""How large a scenario may be. Each limit is checked before anything is allocated."""

MAX_REGIONS = 5_000
MAX_PERIODS = 288
MAX_SEATS = 500
MAX_VEHICLES = 200
MAX_VARIANTS = 1_000
"""Combinations of one service's choices."""
MAX_ZONES = 2_000
"""Per region and service."""
MAX_TABLE_ENTRIES = 100_000_000
"""Periods x vehicles x zone counts of all regions x variants, summed over the services."""
MAX_BUSES = 400_000
"""Per cell; with MAX_REGIONS, it keeps a fleet within 32 bits."""
MAX_HEADWAYS = 60
"""In one timetable."""
MAX_WAYS = 50_000_000
"""Ways to cost for one service, where its cells have lists of them."""
MAX_WAYS_KEPT = 10_000_000
"""The same under direct dispatch, which holds them all in memory."""
MAX_NUMBER = 1e12
"""For any cost, distance, speed or demand."""
MAX_PROOF_ENTRIES = 50_000_000
"""Periods x combinations of zone counts and choices, summed over regions."""
MAX_SIZE_COMBINATIONS = 10_000_000
MAX_JOINT_EVALUATIONS = 2_000
MAX_WEIGHT = 8.0
"""On riders' cost in a front. The bounds of direct dispatch admit the best plan up to this."""
