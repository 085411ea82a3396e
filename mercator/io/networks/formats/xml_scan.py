"""One guarded pass over an XML file: nothing is fetched, no entity is declared, and nesting is bounded."""

from collections.abc import Callable
from xml.parsers import expat

from mercator.errors import InputError
from mercator.io.source import Source

MAX_NESTING = 100

Visitor = Callable[[str, dict[str, str]], None]
Closer = Callable[[str, str], None]


def scan(source: Source, root: str, visit: Visitor, leave: Closer = lambda tag, text: None) -> None:
    """Call `visit` with each element's local name and attributes, and `leave` with its name and text."""
    parser = expat.ParserCreate("utf-8")
    depth = 0
    pieces: list[str] = []  # of the text since the latest tag
    document = source.text.lstrip()  # XML allows nothing before its declaration
    lines_skipped = source.line_at(len(source.text) - len(document)) - 1

    def refuse(cause: str) -> InputError:
        return source.error(cause, parser.CurrentLineNumber + lines_skipped)

    def opened(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        pieces.clear()
        depth += 1
        tag = name.rpartition(":")[2]
        if depth == 1 and tag != root:
            raise refuse(f"the root element is <{tag[:40]}>, not <{root}>; see `format=`")
        if depth > MAX_NESTING:
            raise refuse(f"elements are nested deeper than the limit of {MAX_NESTING}")
        try:
            visit(tag, attributes)
        except KeyError as missing:
            raise refuse(f"<{tag[:40]}> has no {missing.args[0]}") from None

    def closed(name: str) -> None:
        nonlocal depth
        depth -= 1
        leave(name.rpartition(":")[2], "".join(pieces))
        pieces.clear()

    def declared(*details: object) -> None:
        raise refuse("the file declares XML entities or default attributes, which are not expanded")

    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = declared
    parser.AttlistDeclHandler = declared
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        cause = f"the XML is truncated or malformed: {expat.ErrorString(error.code)}"
        raise source.error(cause, error.lineno + lines_skipped) from None
