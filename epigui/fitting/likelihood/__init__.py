"""Fits a disease to noisy reports by their likelihood under its well-mixed mean. See docs/explanation/fitting.md."""
