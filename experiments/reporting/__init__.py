"""The one table, figure and report layer behind every command."""
