"""Each paper's experiments, run again, and the report of what holds."""
