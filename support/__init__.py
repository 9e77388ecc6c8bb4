"""What every layer stands on: errors, the cache and machine code."""
