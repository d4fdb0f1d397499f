"""Small things that every layer uses: arrays, errors, settings, text and tolerances."""
