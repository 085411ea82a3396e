"""A module for each command, with its ``SUMMARY``, its ``add_arguments(parser)`` and its ``run(args)``.

``run`` may return an exit status. It imports what needs NumPy itself, so that ``--help`` does not wait for that.
"""

# In the order of the help.
NAMES = (
    *("embed", "layers", "demo", "generate"),
    *("score", "validate", "uncertainty"),
    *("missing", "predict", "route", "communities", "renormalize", "extend", "distances", "features"),
    *("plot", "report", "export"),
    *("plugins", "study"),
)
