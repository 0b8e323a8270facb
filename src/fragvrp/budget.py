"""The time and memory that a run may use, and the flag that stops it."""

import math
import time

import numpy as np

from fragvrp.errors import Stopped


class Budget:
    """Shared by every stage. Python calls `check`; compiled loops poll `flag`."""

    def __init__(self, seconds: float = math.inf, memory: float = math.inf) -> None:
        self.deadline = time.perf_counter() + seconds
        self.memory = memory  # bytes
        self.flag = np.zeros(1, np.int32)
        self.reason: str | None = None

    def remaining(self) -> float:
        """Seconds left, possibly infinite."""
        return max(0.0, self.deadline - time.perf_counter())

    def stop(self, reason: str) -> None:
        """Raise the flag. The first reason given stands."""
        self.reason = self.reason or reason
        self.flag[0] = 1

    def exhausted(self) -> bool:
        if time.perf_counter() >= self.deadline:
            self.stop("time limit")
        return self.reason is not None

    def check(self) -> None:
        if self.exhausted():
            raise Stopped(self.reason)
