"""The field's standard test problems, by name. `names.py` is the way in."""
