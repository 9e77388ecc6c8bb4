"""FMUs that need no Python at run time."""
