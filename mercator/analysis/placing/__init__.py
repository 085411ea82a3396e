"""Placing nodes relative to a map that exists: new nodes, and a second map."""
