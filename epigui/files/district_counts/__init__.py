"""Reads counts by district, and matches their places to a map."""
