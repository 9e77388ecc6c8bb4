"""The physics: subsystems, and the properties and correlations that they share."""
