"""Vehicles, and the fleets that are made of them: which services each may run."""
