"""The steps of make_atlas.py."""
