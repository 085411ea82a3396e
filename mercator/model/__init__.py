"""The spaces, and the formulas of the model on them."""
