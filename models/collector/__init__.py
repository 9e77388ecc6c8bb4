"""Mirrors that concentrate sunlight."""
