"""From riders' positions to the rectangular regions of a scenario."""
