"""Choosing an intervention."""
