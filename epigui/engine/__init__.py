"""Scenarios and their simulation. A run is a pure function of its scenario, seed and run number."""
