"""The files that one call of `embed` writes."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mercator.common import journal
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io import tokens
from mercator.io.atomic import check_writable, write_text
from mercator.io.maps import inf_coord, validation_files


def output_root(output_name: Any, path: Path | None) -> str | None:
    """The root of the output files; None if there are to be none."""
    if output_name not in (None, ""):
        if not isinstance(output_name, str | bytes | os.PathLike):
            raise InputError(f"output_name must be a path, not {output_name!r}")
        root = os.fsdecode(output_name).removesuffix(".inf_coord")
        if not os.path.basename(root):
            raise InputError(f"the output name {root!r} needs a file name after its folder, such as {root}net")
        return root
    if path is None or (path.exists() and not path.is_file()):
        return None
    return os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", str(path)))[0]


@dataclass
class Outputs:
    """`root` is None if no file is wanted."""

    root: str | None
    raw: bool
    validation: bool
    log: bool

    def check(self, source: Path | None, names: Sequence[Any] = ()) -> None:
        """Raise now, before the work, if any file could not be written."""
        if self.root is None:
            if self.raw or self.validation:
                raise InputError("the clean and validation modes write files, so they need `output_name=`")
            return
        wanted = {".inf_coord": True, ".inf_coord_raw": self.raw, ".inf_log": self.log}
        wanted |= dict.fromkeys(validation_files.SUFFIXES, self.validation)
        for suffix in filter(wanted.__getitem__, wanted):
            check_writable(self.root + suffix, [source])
        if set(map(type, names)) - {str}:
            tokens.spell(names)

    def write(self, embedding: Embedding, record: journal.Record, threads: int, validate: Callable[[], Any]) -> None:
        """`validate` gives the map's Validation, if that is wanted."""
        if self.root is None:
            return
        write_text(f"{self.root}.inf_coord", inf_coord.lines(embedding, threads, Path(self.root).parent))
        journal.note(f"wrote {self.root}.inf_coord")
        if self.raw:
            write_text(f"{self.root}.inf_coord_raw", inf_coord.raw_lines(embedding))
        if self.validation:
            validate().save(self.root)
            journal.note(f"wrote the validation files: {', '.join(validation_files.SUFFIXES)}")
        if self.log:
            write_text(f"{self.root}.inf_log", (f"{line}\n" for line in record.lines))
