"""Weights in the model: what they add to the likelihood, and the typical weight of a link in a map."""
