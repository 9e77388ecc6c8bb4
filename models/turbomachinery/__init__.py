"""Compressors, turbines and power blocks."""
