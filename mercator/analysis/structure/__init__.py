"""The structure that a map shows: communities, coarser scales and routes."""
