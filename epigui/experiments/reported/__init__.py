"""What was reported, ready to be shown."""
