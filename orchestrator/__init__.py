"""An FMI 2.0 co-simulation master. It knows nothing solar."""
