"""The ``mercator`` command. Nothing heavy is imported until the arguments are understood."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from mercator.cli import terminal
from mercator.cli.arguments import parse
from mercator.errors import MercatorError


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    args = parse(sys.argv[1:] if argv is None else argv)
    args.owns_process = argv is None
    if args.owns_process:
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # its idle threads would spin on the kernels' cores
        gc.set_threshold(100_000)  # imports make many objects, and no garbage
        atexit.register(gc.freeze)  # nor need they be searched at the end
    try:
        with terminal.messages(quiet=getattr(args, "quiet", False)):
            if getattr(args, "takes_map_and_network", False):
                from mercator.cli.files import put_map_first

                put_map_first(args)
            status = args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        terminal.say("interrupted")
        return 130
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (MercatorError, OSError, MemoryError) as error:
        if os.environ.get("MERCATOR_TRACEBACK"):
            raise
        terminal.say(f"error: {'out of memory' if isinstance(error, MemoryError) else error}")
        return 1
    return status or 0
