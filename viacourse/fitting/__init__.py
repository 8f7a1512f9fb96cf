"""From a network back to a circuit: lumped values, and passive rational macromodels."""
