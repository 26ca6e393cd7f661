"""Rt from reported cases, with its interval, and the nowcast that comes with it."""
