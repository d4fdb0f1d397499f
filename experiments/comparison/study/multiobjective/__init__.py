"""Studies of problems with several objectives."""
