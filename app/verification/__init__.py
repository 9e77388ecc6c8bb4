"""Published tables, recomputed through the FMUs."""
