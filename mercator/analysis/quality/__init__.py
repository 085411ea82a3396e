"""How good a map is: scores, the likelihood, validation, error bars, and the choice of dimension."""
