"""Plans: building one from a design, checking its caps, and encoding it again."""
