"""What was reported, by district."""
