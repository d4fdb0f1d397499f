"""Registering, loading and fingerprinting code, whether built in or a user's."""
