"""The steps that bound and solve a structure once its levels are fixed. Start at `solver`."""
