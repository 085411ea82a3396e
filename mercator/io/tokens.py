"""Node names as single words in a ``.inf_coord`` file, and back."""

import ast
import numbers
import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

from mercator.errors import OutputError

NAME_TYPES = ("text", "integer", "literal")
UNSAFE = r'^"|[\s#\x00-\x1f\x7f-\x9f\ufeff\ud800-\udfff]'
EMPTY = "%FF"  # no UTF-8 text has this byte


class Spelling(NamedTuple):
    """How the words of one file stand for names."""

    name_type: str = "text"
    escaped: bool = False

    def name(self, word: str) -> Any:
        """The name that `word` stands for. Raises ValueError if it stands for none."""
        if self.escaped and "%" in word:
            word = "" if word == EMPTY else unquote_to_bytes(word).decode(errors="surrogatepass")
        if self.name_type == "text":
            return word
        try:
            name = int(word) if self.name_type == "integer" else ast.literal_eval(word)
            hash(name)
        except (SyntaxError, TypeError, RecursionError, MemoryError):
            raise ValueError(word) from None
        return name


def spell(names: Sequence[Any]) -> tuple[list[str], Spelling]:
    """A distinct word for each name. Only a name that needs it is escaped."""
    kinds = set(map(type, names))
    if all(issubclass(kind, str) for kind in kinds):
        name_type, texts = "text", list(names if kinds == {str} else map(str, names))
    elif all(isinstance(name, numbers.Integral) and not isinstance(name, bool) for name in names):
        name_type, texts = "integer", [str(int(name)) for name in names]
    elif None not in (literals := [_literal(name) for name in names]):
        name_type, texts = "literal", [str(text) for text in literals]
    else:
        name_type, texts = "text", distinct_texts(names)
    unsafe, together = re.compile(UNSAFE), "".join(texts)
    suspect = not together.encode(errors="replace").isalnum() and ('"' in together or unsafe.search(together))
    if all(texts) and not (suspect and any(map(unsafe.search, texts))):
        return texts, Spelling(name_type)
    unsafe = re.compile(UNSAFE + "|%(?=[0-9A-Fa-f]{2})")
    return [unsafe.sub(_percent, text) or EMPTY for text in texts], Spelling(name_type, escaped=True)


def distinct_texts(names: Sequence[Any]) -> list[str]:
    """Each name as text, such that no two are the same."""
    for convert in str, repr:
        texts = list(map(convert, names))
        if len(set(texts)) == len(texts):
            return texts
    raise OutputError("two nodes have names that print alike, so a file could not tell them apart")


def _percent(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="surrogatepass"))


def _literal(name: Any) -> str | None:
    """Python's notation for strings, numbers and tuples of them; None for anything else."""
    if isinstance(name, tuple):
        parts = [_literal(part) for part in name]
        return None if None in parts else f"({','.join(map(str, parts))}{',' * (len(parts) == 1)})"
    value = name.item() if type(name).__module__ == "numpy" else name
    plain = value is None or type(value) in (str, bytes, int, bool)
    return repr(value) if plain or (type(value) is float and value - value == 0) else None
