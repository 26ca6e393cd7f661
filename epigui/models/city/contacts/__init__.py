"""Who meets whom in space: nearby, across water and zones, and by travel."""
