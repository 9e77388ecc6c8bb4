"""Plants written out for other FMI tools."""
