"""Absorbers that turn sunlight into heat."""
