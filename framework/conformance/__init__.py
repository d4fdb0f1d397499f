"""Conformance checks: what a plug-in must do for results to be right."""
