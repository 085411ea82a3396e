"""Checking a map and using it: scores, ensembles, routes, predictions and alignment."""
