"""Which nodes a figure names, and with what text."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from mercator.common.journal import warn_unused
from mercator.common.options import whole
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.plot._colors import as_texts
from mercator.plot._columns import Columns
from mercator.plot._text import drawable, shortened
from mercator.plot._views import View

USUAL_LABELS = 15
CANDIDATES = 20_000  # the largest nodes, among which the labels are spread
SURE_SHARE = 0.2  # of the labels, that go to the largest hubs wherever they lie
SPACING = 0.8  # labels keep apart by this share of the angle that would part them if they were evenly spread


class NamedNodes(NamedTuple):
    """The text for the index of each node to name, and whether the caller chose the nodes one by one."""

    texts: dict[int, str]
    are_chosen: bool


def named_nodes(
    embedding: Embedding, view: View, columns: Columns, labels: Any, label_text: Any, path: Ints
) -> NamedNodes:
    """What `labels` and `label_text` ask for. The route's nodes come first, and so get the nearest places."""
    option = "label_text"
    if isinstance(labels, str) and labels not in embedding:
        if label_text is not None:
            raise InputError(f"`labels=` must be a number or nodes if `label_text=` is set; no node is {labels!r}")
        if labels not in columns:
            raise InputError(f"there is no node called {labels!r}, and there is no column of that title")
        option = "labels"
        label_text = labels
        labels = USUAL_LABELS
    own_texts = None if label_text is None else as_texts(columns.values(option, label_text)[1])

    are_chosen = isinstance(labels, Iterable)
    if are_chosen:
        labelled = embedding._nodes(labels).tolist()
    else:
        candidates = np.argsort(-columns.degrees, kind="stable")
        if own_texts is not None:
            candidates = candidates[[own_texts[node] is not None for node in candidates.tolist()]]
        labelled = _spread_out(view, candidates[:CANDIDATES], columns.degrees, whole("labels", labels, 0))

    texts = {}
    for node in [*path.tolist(), *labelled]:
        own_text = own_texts[node] if own_texts else None
        texts[node] = shortened(own_text or str(embedding.names[node]))
    if isinstance(labels, Mapping):
        for node, text in zip(labelled, labels.values(), strict=True):
            if text is not None:
                texts[node] = drawable(str(text))
    takes_no_text = isinstance(labels, Mapping) or not (are_chosen or labels)
    if label_text is not None and takes_no_text and not len(path):
        warn_unused(["label_text"], "`labels=` leaves it no node to name")
    return NamedNodes(texts, are_chosen)


def _spread_out(view: View, candidates: Ints, degrees: Floats, count: int) -> list[int]:
    """Hubs from all over the map. Each is the largest that is left, once those near earlier ones are marked down."""
    count = min(count, len(candidates))
    directions = view.directions[candidates]
    is_circle = directions.shape[1] == 2
    share_each = 1 / max(count, 1)
    spacing = SPACING * (2 * np.pi * share_each if is_circle else np.sqrt(4 * np.pi * share_each))
    freedom = np.ones(len(candidates))
    chosen = []
    for rank in range(count):
        is_sure = rank < SURE_SHARE * count
        best = rank if is_sure else int(np.argmax(freedom * (degrees[candidates] + 1)))
        chosen.append(int(candidates[best]))
        freedom = np.minimum(freedom, np.sum((directions - directions[best]) ** 2, axis=1) / spacing**2)
        freedom[best] = -1
    return chosen
