"""Scenarios from files, and to them."""
