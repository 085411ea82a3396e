"""The process of a contender that is one of our methods: ``python -m ... EDGES OUTPUT SETTINGS OPTIONS``.

SETTINGS and the contender's own OPTIONS are both arguments of `embed`, as JSON. The map goes to OUTPUT, and its part
of the run's record to OUTPUT.json.

It is what a study times, so it imports no more than the ``mercator`` command does.
"""

import json
import sys
from pathlib import Path

import mercator
from mercator.common.startup import import_igraph_alone
from mercator.study._option_warnings import warnings_about


def main(edges: str, output: str, settings_json: str, options_json: str) -> None:
    import_igraph_alone()
    options = json.loads(options_json)
    try:
        network = mercator.read(edges, format="edgelist", header=False, columns=(1, 2))
        with warnings_about(options) as option_warnings:
            embedding = mercator.embed(network, **json.loads(settings_json), **options)
    except mercator.MercatorError as error:
        sys.exit(" ".join(str(error).split()))
    for warning in embedding.warnings:
        if "answered for no stage" in warning:
            sys.exit(warning)  # the run would pass for that of a plugin that makes no difference
    embedding.save(output)

    seconds = {f"seconds_{name}": stage.seconds for name, stage in embedding.stages.items()}
    record = {**seconds, "seconds_stages": sum(seconds.values()), "contender_warnings": option_warnings}
    Path(f"{output}.json").write_text(json.dumps(record))


if __name__ == "__main__":
    main(*sys.argv[1:])
