"""Tuning the optimizers of a study, each with the same effort."""
