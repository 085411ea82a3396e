"""Keeping the warnings of a run's process that are about an option which the study file sets."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from mercator.errors import MercatorWarning


@contextmanager
def warnings_about(options: Collection[str]) -> Iterator[list[str]]:
    """A list that holds, after the block, the text of each of its warnings that names one of these options."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=MercatorWarning) as caught:
        yield texts
    for warning in caught or []:
        text = str(warning.message)
        if any(f"`{option}=" in text for option in options):
            texts.append(text)
