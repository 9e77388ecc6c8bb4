"""Weather files and sources."""
