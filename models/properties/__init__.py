"""Properties of fluids and solids, in SI units."""
