"""A design as a person reads it."""
