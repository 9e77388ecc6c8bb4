"""Design studies: many runs of one plant."""
