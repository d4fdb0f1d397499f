"""For researchers: comparing and tuning optimizers, on any problem."""
