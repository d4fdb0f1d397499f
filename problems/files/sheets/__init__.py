"""Scenarios from tables: CSV, TSV, xlsx and DataFrames."""

from .table import read_table

__all__ = ["read_table"]
