"""What this machine really has, whatever `--cores` says."""

import os
from pathlib import Path

import psutil

MOST_THREADS = 8  # as in the paper's Table 3


def cores_present() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    quota = _container_limit("cpu.max")
    return max(1, min(cores, quota[0] // quota[1])) if quota else cores


def usable_memory() -> int:
    """Whole GiB that runs may share, leaving some to the system."""
    total = min([psutil.virtual_memory().total, *_container_limit("memory.max")])
    return max(1, int(0.85 * total / 2**30))


def _container_limit(name: str) -> list[int]:
    try:
        return [int(word) for word in Path("/sys/fs/cgroup", name).read_text().split()]
    except (OSError, ValueError):  # no such control, or the word "max"
        return []
