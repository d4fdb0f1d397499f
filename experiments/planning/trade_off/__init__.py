"""The trade-off between the agency's cost and the riders', for one operation."""
