"""Scenarios from sheets: tables with a row for each region, or for each region and period."""

from .table import read_table

__all__ = ["read_table"]
