"""Maps, and their conversion to terrain."""
