"""Rules for which fleet serves a cell."""
