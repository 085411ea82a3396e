"""A module for each command, whose ``run(args)`` may return an exit status."""
