"""The Help window with the manual, and the first minute's hints."""
