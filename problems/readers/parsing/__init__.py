"""What all tables share, sheets and records alike: formats, headers, words and values."""
