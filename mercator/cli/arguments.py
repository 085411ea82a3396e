"""From the words on the command line to a command and its options."""

import argparse
import difflib
import importlib
import os
from collections.abc import Iterable, Sequence
from typing import NoReturn

from mercator.cli import commands
from mercator.cli.terminal import printable

ABOUT = "Map a network into hyperbolic space: infer each node's hidden degree and position, and beta and mu."
COMMANDS = {name: importlib.import_module(f"{commands.__name__}.{name}") for name in commands.NAMES}
DEFAULT_COMMAND = "embed"
LEAST_LIKENESS = 0.7  # from 0 to 1: lets one letter in four be wrong
SHORTEST_ABBREVIATION = 3  # letters


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mercator: error: {printable(message)} (see `{self.prog} --help`)\n")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """The options of the command that `argv` starts with, or else those of `embed`. Its action is ``run``."""
    if not argv:
        parser_for(None).print_help()
        raise SystemExit(2)
    if argv[0] in COMMANDS:
        return _options(parser_for(argv[0]), argv[1:])
    parser = parser_for(None)
    if argv[0].isalpha() and not os.path.isfile(argv[0]) and (command := _meant_command(argv[0].lower())):
        parser.error(f"{argv[0]!r} is neither a command nor a file; did you mean `mercator {command}`?")
    return _options(parser, argv)


def _options(parser: argparse.ArgumentParser, words: Sequence[str]) -> argparse.Namespace:
    args, unknown = parser.parse_known_args(words) if "--" in words else parser.parse_known_intermixed_args(words)
    if not unknown:
        return args
    fault = f"unrecognized arguments: {' '.join(unknown)}"
    long_flags = [flag for flag in parser._option_string_actions if flag.startswith("--")]
    for word in unknown:
        name = word.lstrip("-").partition("=")[0]
        if word.startswith("-") and (meant := _likeliest(name, (flag.removeprefix("--") for flag in long_flags))):
            parser.error(f"{fault}; did you mean --{meant}?")
    parser.error(fault)


def _meant_command(word: str) -> str | None:
    """What to type in the place of a word that misspells a command, shortens one, or lacks its dashes."""
    if word in ("help", "version"):
        return f"--{word}"
    completions = [command for command in COMMANDS if command.startswith(word)]
    if len(word) >= SHORTEST_ABBREVIATION and len(completions) == 1:
        return completions[0]
    return _likeliest(word, COMMANDS)


def _likeliest(word: str, known: Iterable[str]) -> str | None:
    """The known word of which this may be a misspelling."""
    return next(iter(difflib.get_close_matches(word, list(known), n=1, cutoff=LEAST_LIKENESS)), None)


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
