"""A plan against simulated days: what it really costs, and where it breaks."""
