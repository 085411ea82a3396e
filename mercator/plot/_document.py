"""Putting the explorer's data, script and style together in one HTML document."""

import base64
import hashlib
import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from mercator.io.maps.inf_coord import WRITER

SCRIPTS = (
    *("views.js", "graph.js", "viewpoint.js", "painter.js", "scene.js"),  # these know nothing of the page
    *("page.js", "moving.js", "pointer.js", "details.js", "search.js", "routes.js", "legend.js", "saving.js"),
    *("address.js", "start.js"),
)


def document(title: str, data: dict[str, Any], sections: str = "") -> str:
    """A page that refers to nothing outside it. `sections` is the HTML below the map, which otherwise fills it."""
    script = "\n".join(_asset(name) for name in SCRIPTS)
    return Template(_asset("report.html")).substitute(
        generator=WRITER,
        title=escape(title),
        layout="report" if sections else "map-only",
        style=_asset("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),  # the page runs no other
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),  # so that no name can close the tag
        sections=sections,
    )


def _asset(name: str) -> str:
    return (files("mercator.plot") / "assets" / name).read_text("utf-8")
