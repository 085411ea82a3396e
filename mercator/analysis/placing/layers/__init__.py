"""Maps of the layers of a multiplex, or of the snapshots of a series, in one space."""
