"""Finds the reports that cannot be taken at their word, before anything is fitted to them."""
