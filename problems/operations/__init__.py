"""Sets of fleets as optimisation problems: their evaluation and their block structure."""
