"""Binomial and gamma draws from counter-based random numbers."""
