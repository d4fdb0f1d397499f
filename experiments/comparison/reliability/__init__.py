"""One optimizer, many times, on one problem."""
