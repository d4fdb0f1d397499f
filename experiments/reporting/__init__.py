"""The tables, figures and reports that all commands share."""
