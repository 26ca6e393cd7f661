"""One person a cell, with random walks (Yu, Xue, Gao and Li, 2007)."""
