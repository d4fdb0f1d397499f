"""What an `Objective` keeps during a run: the time, the best design, the front, the history."""
