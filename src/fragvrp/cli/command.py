"""The command's entry point: it runs a subcommand, and turns each way of ending into a status."""

from __future__ import annotations

import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence

from fragvrp.cli.memory import memory_for
from fragvrp.cli.signals import on_signals
from fragvrp.cli.statuses import BAD_INPUT, INTERRUPTED
from fragvrp.cli.streams import complain, quiet_streams
from fragvrp.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    with quiet_streams():
        try:
            with warnings.catch_warnings(), on_signals(signal.default_int_handler):
                warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
                with memory_for("run"):
                    status = _run(sys.argv[1:] if arguments is None else arguments)
        except InputError as error:
            complain(str(error))
            status = BAD_INPUT
        except KeyboardInterrupt:
            complain("interrupted")
            status = INTERRUPTED
    if arguments is None and threading.active_count() > 1:
        os._exit(status)  # a MIP solver that overran its limit would hold up, or crash, an exit
    return status


def _run(arguments: Sequence[str]) -> int:
    """The imports stand here, where a lack of memory or Ctrl-C ends in a message."""
    from fragvrp.cli.arguments import parse
    from fragvrp.cli.certify import check_certificate
    from fragvrp.cli.checking import check
    from fragvrp.cli.solving import solve

    options = parse(arguments)
    return {"solve": solve, "check": check, "certify": check_certificate}[options.command](options)
