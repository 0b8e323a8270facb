"""The outcome of a run. `fragvrp.io.record` defines it."""

from fragvrp.io.record import FORMAT, STATUSES, Result

__all__ = ["FORMAT", "STATUSES", "Result"]
