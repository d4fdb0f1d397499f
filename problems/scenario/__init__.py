"""A town's inputs: their schema, validation, units, overrides and limits."""
