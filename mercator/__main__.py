"""``python -m mercator`` is the ``mercator`` command."""

from mercator.cli import main

raise SystemExit(main())
