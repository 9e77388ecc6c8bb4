"""Real controllers in the loop."""
