"""Taking a file out of its compression or its archive, within stated limits."""

import bz2
import gzip
import io
import lzma
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from mercator.errors import InputError, MercatorError

MAX_BYTES = 4 << 30
MAX_EXPANSION = 200  # a packed file may grow by this factor
FREE_EXPANSION = 64 << 20  # or to this size, if that is more
FREE_NODES = 1 << 20  # a file of any size may declare this many nodes
MAX_NODES_PER_BYTE = 16  # or this many for each of its bytes, if that is more
MAX_LAYERS = 4
MOST_LISTED = 20  # of the members that an error offers
LONGEST_CAUSE = 200  # of a library's message in an error
CHUNK = 16 << 20

COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {  # by the pattern of their first bytes
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bz2", bz2.open),
    rb"\xfd7zXZ": ("xz", lzma.open),
}
ZIP_SIGNATURE = b"PK\x03\x04"
TAR_SIGNATURES = (b"ustar\0", b"ustar ")
TAR_SIGNATURE_OFFSET = 257
PACKED_ENDING = re.compile(r"(?i)(\.(gz|bz2|xz|zip|tar|tgz))+$")  # one or more, as in .tar.gz
# The members of an archive that are no network: hidden files, notes and licences, documents and pictures.
NOT_DATA = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e|meta\.)|\.(md|pdf|png|jpe?g|html?|bib)$")
DESCRIBED_ENDINGS = (".gml", ".graphml", ".net")  # a .txt of the same name beside such a file describes it


@dataclass
class Content:
    """A file's bytes. `member` is the user's choice among the things in it, until a layer has used it."""

    name: str
    data: bytes
    path: Path | None
    member: str | None = None
    is_utf8: bool = False

    def __post_init__(self) -> None:
        self.limit = min(MAX_BYTES, max(FREE_EXPANSION, MAX_EXPANSION * len(self.data)))

    @property
    def suffix(self) -> str:
        return Path(PACKED_ENDING.sub("", self.name).lower()).suffix

    def pick(self, kind: str, names: Sequence[str], likely: Sequence[str] = ()) -> str:
        """The one of `names` that the user chose; or else the only one, or the only `likely` one."""
        by_path = [name for name in names if name == self.member]
        by_file_name = [name for name in names if PurePosixPath(name).name == self.member]
        for matches in by_path, by_file_name:
            if len(matches) == 1:
                self.member = None
                return matches[0]
        if not names:
            raise InputError(f"{self.name}: it holds no {kind} that could be a network")
        if len(names) == 1:
            return names[0]
        if len(likely) == 1 and self.member is None:
            return likely[0]
        listed = ", ".join(map(repr, names[:MOST_LISTED]))
        if len(names) > MOST_LISTED:
            listed += ", ..."
        wrong = "" if self.member is None else f", and none is called {self.member!r}"
        raise InputError(f"{self.name}: it holds {len(names)} {kind}{wrong}; choose one with `member=`: {listed}")

    def check_size(self, size: int) -> None:
        """Refuse to unpack this many bytes, if they are too many."""
        if size > self.limit:
            raise InputError(f"{self.name}: unpacked, the file is larger than the limit of {self.limit:,} bytes")

    @contextmanager
    def decoding(self, kind: str) -> Iterator[None]:
        """Within the block a library reads the bytes, and whatever it raises means that they are damaged."""
        try:
            yield
        except MercatorError:
            raise
        except Exception as error:
            cause = " ".join(str(error).split())[:LONGEST_CAUSE] or type(error).__name__
            raise InputError(f"{self.name}: the {kind} data is truncated or damaged: {cause}") from None

    def zipped_names(self) -> list[str]:
        """The files in a zip that a library is to open whole, such as a workbook; none if this is no zip."""
        if not self.data.startswith(ZIP_SIGNATURE):
            return []
        import zipfile

        with self.decoding("zip"), zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            names = archive.namelist()
            if _is_document(names):
                self.check_size(sum(info.file_size for info in archive.infolist()))
            return names


def excess_of_nodes(n_nodes: int, n_bytes: int) -> str | None:
    """What is wrong, if a file is far too small for the nodes that it declares. Even a lone node takes memory."""
    if n_nodes <= max(FREE_NODES, MAX_NODES_PER_BYTE * n_bytes):
        return None
    return (
        f"a file of {n_bytes:,} bytes declares {n_nodes:,} nodes, nearly all of which can have no link; "
        "correct the number, or save the links as an edge list"
    )


def read_all(name: str, file: Any, limit: int | None = None, what: str = "the file") -> Any:
    """The bytes or the text of an open file. It is read in chunks, between which Ctrl-C is heard."""
    limit = limit or MAX_BYTES
    chunk = file.read(CHUNK) or b""
    whole: Any = io.StringIO(newline="") if isinstance(chunk, str) else io.BytesIO()
    on_disk = isinstance(file, io.BufferedReader) and isinstance(file.raw, io.FileIO)
    size_on_disk = os.fstat(file.fileno()).st_size if on_disk else 0
    while chunk:
        whole.write(chunk)
        if max(whole.tell(), size_on_disk) > limit:
            raise InputError(f"{name}: {what} is larger than the limit of {limit:,} bytes")
        chunk = file.read(CHUNK)
    return whole.getvalue()


def unpacked(content: Content) -> Content:
    """The content, once each layer of packing is off."""
    if content.is_utf8:
        return content
    for _ in range(MAX_LAYERS):
        with _inner_file(content) as file:
            if file is None:
                break
            content.data = read_all(content.name, file, content.limit, "unpacked, the file")
    return content


def _is_document(names: Sequence[str]) -> bool:
    """Whether a zip with these members is a workbook or a .npz file, and not an archive."""
    return "xl/workbook.xml" in names or all(name.endswith(".npy") for name in names)


@contextmanager
def _inner_file(content: Content) -> Iterator[Any]:
    """The open file inside one layer of packing; None if the content is not packed."""
    packed = io.BytesIO(content.data)
    for signature, (kind, opener) in COMPRESSIONS.items():
        if re.match(signature, content.data):
            with content.decoding(kind):
                yield opener(packed)
            return
    if content.data.startswith(TAR_SIGNATURES, TAR_SIGNATURE_OFFSET):
        import tarfile

        with content.decoding("tar"), tarfile.open(fileobj=packed, mode="r:") as tar:
            yield tar.extractfile(_chosen(content, [member.name for member in tar if member.isfile()]))
    elif (names := content.zipped_names()) and not _is_document(names):
        import zipfile

        if "mimetype" in names and "content.xml" in names:
            raise InputError(f"{content.name}: this is an OpenDocument file; save it as .xlsx or CSV")
        with content.decoding("zip"), zipfile.ZipFile(packed) as archive:
            yield archive.open(_chosen(content, [name for name in names if not name.endswith("/")]))
    else:
        yield None


def _chosen(content: Content, names: list[str]) -> str:
    """Notes that come with the data, such as a README or the .txt beside a .gml, are passed over."""
    data = [name for name in names if not NOT_DATA.search(name)]
    descriptions = {f"{stem}.txt" for stem, ending in map(os.path.splitext, data) if ending in DESCRIBED_ENDINGS}
    name = content.pick("files", names, [name for name in data if name not in descriptions])
    content.name = f"{content.name}/{name}"
    return name
