"""Charts and map pictures, on screen and in files."""
