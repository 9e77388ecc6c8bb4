"""Plant controllers."""
