"""The pushdown cellular automaton (Athithan, Shukla and Biradar, 2014)."""
