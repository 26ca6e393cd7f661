"""Fits a disease to noisy reports by their likelihood under its well-mixed mean. docs/explanation/fitting.md has the method."""
