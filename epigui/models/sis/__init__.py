"""Share of a cell infected (Hoya White, Martín del Rey and Rodríguez Sánchez, 2009)."""
