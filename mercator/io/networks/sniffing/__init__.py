"""All guessing: which format an input has, and where the links are in a table."""
