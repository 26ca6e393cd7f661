"""Reported counts, as one series or by district."""
