"""Optimizers made from DEAP's own operators."""
