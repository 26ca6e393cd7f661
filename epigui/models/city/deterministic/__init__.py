"""The same rule with means in place of draws, and strata in place of cells."""
