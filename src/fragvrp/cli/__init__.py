"""The `fragvrp` command."""

from fragvrp.cli.command import main

__all__ = ["main"]
