"""What the solver scripts share. Every job pays for these imports, so they are few."""

import argparse
import json
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from artifact.command import run_script
from fragvrp.settings import Settings


def run_stage(stage: Callable[..., object]) -> None:
    """Call a function of `fragvrp.stages` with the command line's files and settings."""
    parser = argparse.ArgumentParser(description=stage.__doc__)
    parser.add_argument("--job", required=True, type=json.loads, help="instance and settings")
    parser.add_argument("--previous", type=Path, help="the file of the stage before")
    parser.add_argument("--output", required=True, type=Path)
    arguments = parser.parse_args()

    def main() -> None:
        settings = arguments.job["settings"]
        if settings.get("variant") == "CP-SAT":  # a baseline, which takes only the limits
            del settings["variant"]
        files = [path for path in (arguments.previous, arguments.output) if path]
        with discard_if_interrupted(arguments.output):
            stage(
                Path(arguments.job["instance"]),
                Settings.of(settings),
                *files,
                customers=arguments.job.get("customers"),
                progress=lambda line: print(line, flush=True),
            )

    run_script(main)


@contextmanager
def discard_if_interrupted(output: Path) -> Iterator[None]:
    """Keep an interrupted stage out of the cache.

    The solver catches Ctrl-C and SIGTERM and writes what it has. A study must run that stage
    again. The wakeup socket hears the signal whichever handler takes it.
    """
    listener, sender = socket.socketpair()
    with listener, sender:
        listener.setblocking(False)
        sender.setblocking(False)
        before = signal.set_wakeup_fd(sender.fileno())
        try:
            yield
        finally:
            signal.set_wakeup_fd(before)
        with suppress(BlockingIOError):
            if {signal.SIGINT, signal.SIGTERM} & set(listener.recv(4096)):
                output.unlink(missing_ok=True)
                print("interrupted: this stage will run again", file=sys.stderr)
                sys.exit(130)
