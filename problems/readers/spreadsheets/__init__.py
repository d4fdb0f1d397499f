"""Scenarios from sheets: tables with a row for each region, or for each region and period."""

from .scenario_data import read_sheet

__all__ = ["read_sheet"]
