"""pymoo's algorithms and problems in mixbus, and mixbus's problems in pymoo."""
