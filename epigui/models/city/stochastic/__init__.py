"""The rule with random draws, cell by cell."""
