"""The commands that compare branches."""
