"""Recomputing the paper, and comparing each number with the published one."""
