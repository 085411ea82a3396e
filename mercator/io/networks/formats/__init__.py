"""A parser for each format. Each is told what it reads, and refuses what does not fit."""
