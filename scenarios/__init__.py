"""Plants described in TOML, and their weather."""
