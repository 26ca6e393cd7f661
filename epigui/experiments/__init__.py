"""Whole runs, and what is worked out from them."""
