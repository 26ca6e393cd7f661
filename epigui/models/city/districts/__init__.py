"""The city with districts as strata, and a run that starts from their state."""
