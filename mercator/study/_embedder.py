"""The process of a contender that is one of our methods: ``python -m ... EDGES OUTPUT SETTINGS``.

It is what a study times, so it imports no more than the ``mercator`` command does.
"""

import json
import sys
from pathlib import Path

import mercator
from mercator.common.startup import import_igraph_alone


def main(edges: str, output: str, settings: str) -> None:
    import_igraph_alone()
    try:
        network = mercator.read(edges, format="edgelist", header=False, columns=(1, 2))
        embedding = mercator.embed(network, **json.loads(settings))
    except mercator.MercatorError as error:
        sys.exit(" ".join(str(error).split()))
    for warning in (text for text in embedding.warnings if "answered for no stage" in text):
        sys.exit(warning)  # it would pass for a plugin that makes no difference
    embedding.save(output)
    seconds = {f"seconds_{stage}": record.seconds for stage, record in embedding.stages.items()}
    Path(f"{output}.json").write_text(json.dumps(seconds | {"seconds_stages": sum(seconds.values())}))


if __name__ == "__main__":
    main(*sys.argv[1:])
