"""Many simulations of one design: the best sizes, and the share of boards that pass."""
