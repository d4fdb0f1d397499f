"""Simulating a plan with riders who come at random, without the formulas for waits or tours."""
