"""Statistics for comparing optimizers. Lower values are better throughout."""

ALPHA = 0.05
RESAMPLES = 50_000
"""For a permutation test with too many orders to list. Its seed is fixed."""
