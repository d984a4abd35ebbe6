"""Entry point. Sub-commands import what they need only once they run, to keep start-up short."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from radial_updates import __version__
from radial_updates._cli import analyse, reproduce, study
from radial_updates._errors import InputError

#: Modules with ``register(subparsers)``, which sets ``run``: (arguments) -> exit status.
COMMANDS = (reproduce, study, analyse)


@contextmanager
def _own_matplotlib() -> Iterator[None]:
    """Hide the backend that a notebook exports, and leave a caller's settings as they were."""
    with ExitStack() as restore:
        if backend := os.environ.pop("MPLBACKEND", None):
            restore.callback(os.environ.update, MPLBACKEND=backend)
        if matplotlib := sys.modules.get("matplotlib"):
            restore.enter_context(matplotlib.rc_context())
        yield


def main(argv: Sequence[str] | None = None) -> int:
    """Run a sub-command. Refused input exits 2, with a message and no traceback."""
    parser = argparse.ArgumentParser(
        prog="radial-updates",
        description="Radial updates for MCMC on heavy tails (Ostmeyer, arXiv:2411.18218).",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(subparsers)
    arguments = parser.parse_args(argv)
    try:
        with _own_matplotlib():
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"radial-updates: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("radial-updates: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # A reader such as `head` has left; keep Python from flushing into the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
