"""From a subsystem class to an FMU."""
