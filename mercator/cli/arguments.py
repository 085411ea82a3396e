"""From the words on the command line to a command and its options."""

import argparse
import importlib
from collections.abc import Sequence
from typing import NoReturn

from mercator.cli import commands
from mercator.cli.terminal import printable

ABOUT = "Map a network into hyperbolic space: infer each node's hidden degree and position, and beta and mu."
COMMANDS = {name: importlib.import_module(f"{commands.__name__}.{name}") for name in commands.NAMES}
DEFAULT_COMMAND = "embed"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mercator: error: {printable(message)} (see `{self.prog} --help`)\n")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """The options of the command that `argv` starts with, or else those of `embed`. Its action is ``run``."""
    if not argv:
        parser_for(None).print_help()
        raise SystemExit(2)
    parser, words = (parser_for(argv[0]), argv[1:]) if argv[0] in COMMANDS else (parser_for(None), argv)
    return parser.parse_args(words) if "--" in words else parser.parse_intermixed_args(words)


def parser_for(name: str | None) -> argparse.ArgumentParser:
    """The parser of one command; for None, that of the bare ``mercator``."""
    command = COMMANDS[name or DEFAULT_COMMAND]
    # An abbreviated flag would break when another is added.
    parser = _Parser("mercator", formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)
    if name is None:
        listing = "".join(f"  {other:<13}{module.SUMMARY}\n" for other, module in COMMANDS.items())
        parser.usage = "mercator [options] FILE\n       mercator COMMAND ..."
        parser.description = f"{ABOUT}\n\ncommands:\n{listing}"
    else:
        parser.prog = f"mercator {name}"
        parser.description = f"{command.SUMMARY[0].upper()}{command.SUMMARY[1:]}."
    parser.set_defaults(run=command.run)
    command.add_arguments(parser)
    return parser
