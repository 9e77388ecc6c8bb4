"""What a run leaves behind: time series, summary and report."""
