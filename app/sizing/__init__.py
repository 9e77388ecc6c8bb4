"""First sizes of each plant's parts."""
