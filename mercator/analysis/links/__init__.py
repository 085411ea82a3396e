"""Links that a network lacks: ranking them, and hiding real ones as a test."""
