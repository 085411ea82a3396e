"""Node names as single words in a ``.inf_coord`` file, and back."""

import ast
import math
import numbers
import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

from mercator.errors import OutputError

NAME_TYPES = ("text", "integer", "literal")
# What a word cannot hold: a leading quote, white space, #, control characters, a byte-order mark or a lone surrogate.
UNSAFE = re.compile(r'^"|[\s#\x00-\x1f\x7f-\x9f\ufeff\ud800-\udfff]')
# Once any word is escaped, so is each percent sign that could be taken for an escape.
TO_ESCAPE = re.compile(UNSAFE.pattern + "|%(?=[0-9A-Fa-f]{2})")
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
    name_type, texts = _typed_texts(names)
    if _are_safe(texts):
        return texts, Spelling(name_type)
    return [TO_ESCAPE.sub(_percent_encoded, text) or EMPTY for text in texts], Spelling(name_type, escaped=True)


def _typed_texts(names: Sequence[Any]) -> tuple[str, list[str]]:
    """The one of `NAME_TYPES` that keeps these names best, and the names in its notation."""
    types = set(map(type, names))
    if types == {str}:
        return "text", list(names)
    if all(issubclass(name_type, str) for name_type in types):
        return "text", list(map(str, names))
    if bool not in types and all(issubclass(name_type, numbers.Integral) for name_type in types):
        return "integer", [str(int(name)) for name in names]
    literals = [_literal(name) for name in names]
    if None not in literals:
        return "literal", list(map(str, literals))
    return "text", distinct_texts(names)


def _are_safe(texts: list[str]) -> bool:
    """Whether each text is a word as it stands. Tests on all texts at once settle the usual cases quickly."""
    if not all(texts):
        return False
    together = "".join(texts)
    if together.encode(errors="replace").isalnum():
        return True
    if '"' not in together:
        return not UNSAFE.search(together)
    return not any(map(UNSAFE.search, texts))


def distinct_texts(names: Sequence[Any]) -> list[str]:
    """Each name as text, such that no two are the same."""
    for convert in str, repr:
        texts = list(map(convert, names))
        if len(set(texts)) == len(texts):
            return texts
    raise OutputError("two nodes have names that print alike, so a file could not tell them apart")


def _percent_encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="surrogatepass"))


def _literal(name: Any) -> str | None:
    """Python's notation for strings, numbers and tuples of them; None for anything else."""
    if isinstance(name, tuple):
        parts = [_literal(part) for part in name]
        if None in parts:
            return None
        if len(parts) == 1:
            return f"({parts[0]},)"
        return f"({','.join(map(str, parts))})"
    value = name.item() if type(name).__module__ == "numpy" else name
    if value is None or type(value) in (str, bytes, int, bool):
        return repr(value)
    if type(value) is float and math.isfinite(value):
        return repr(value)
    return None
