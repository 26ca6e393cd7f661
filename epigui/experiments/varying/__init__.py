"""What sweeps, sensitivity analyses and fits can vary, and the scenarios that this spans."""
