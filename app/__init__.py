"""Concentrated-solar plants with thermal storage, co-simulated as FMI 2.0 FMUs."""
