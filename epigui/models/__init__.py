"""The published models: each its parameters, its kernel and its description."""
