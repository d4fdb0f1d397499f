"""A scenario from records of trips or of stops."""
