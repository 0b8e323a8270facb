"""The memory and the cores that this process may use, which may be far less than the machine has.

Containers and batch jobs set their limits in Linux's control groups. Groups nest, and each one's
limit covers all of the processes below it. `top` stands for the root folder, so that a test can
lay out the groups' files elsewhere.
"""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

TOP = Path("/")
# What the kernel gives back when the group needs room, by its names in versions 1 and 2.
RECLAIMABLE_V1 = ("total_active_file", "total_inactive_file")
RECLAIMABLE_V2 = ("active_file", "inactive_file", "slab_reclaimable")


def total_memory(top: Path = TOP) -> float:
    """Bytes that this process could have if nothing else were running."""
    limits = (limit for limit, _ in _group_memory(top))
    return float(min(psutil.virtual_memory().total, _address_space(), *limits))


def available_memory(top: Path = TOP) -> float:
    """Bytes that this process can still have, besides those that it holds now."""
    addresses = _address_space() - psutil.Process().memory_info().vms
    rooms = (limit - used for limit, used in _group_memory(top))
    return max(0.0, float(min(psutil.virtual_memory().available, addresses, *rooms)))


def cores_present(top: Path = TOP) -> int:
    """The cores that this process may run on, or as many whole ones as its quota pays for."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores: float = len(affinity(0)) if affinity else os.cpu_count() or 1
    for group in _groups("cpu", top):
        words = _read(group / "cpu.max").split() or [
            _read(group / f"cpu.cfs_{part}_us") for part in ("quota", "period")
        ]
        if len(words) == 2 and all(word.isdigit() for word in words):  # "max" and -1 mean none
            cores = min(cores, int(words[0]) // int(words[1]))
    return max(1, int(cores))


def _address_space() -> float:
    """The limit that `ulimit -v` sets."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def _group_memory(top: Path) -> Iterator[tuple[int, int]]:
    """Each group's limit, and what its processes use that the kernel cannot take back."""
    for group in _groups("memory", top):
        lines = map(str.split, _read(group / "memory.stat").splitlines())
        counts = {words[0]: words[1] for words in lines if len(words) == 2}
        if limit := _read(group / "memory.limit_in_bytes"):
            # The second also covers the groups above a container, which it cannot see.
            limits = [limit, counts.get("hierarchical_memory_limit", "")]
            used, reclaimable = _read(group / "memory.usage_in_bytes"), [*RECLAIMABLE_V1]
        else:
            limits = [_read(group / "memory.max"), _read(group / "memory.high")]
            used, reclaimable = _read(group / "memory.current"), [*RECLAIMABLE_V2]
        if numbers := [int(limit) for limit in limits if limit.isdigit()]:
            cache = sum(int(counts.get(name, 0)) for name in reclaimable)
            yield min(numbers), max(0, int(used or 0) - cache)


def _groups(controller: str, top: Path) -> Iterator[Path]:
    """The folders of this process's group, and of the groups that hold it, as far as they show."""
    own: dict[str, PurePosixPath] = {}  # by the kind of file system
    for line in _read(top / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _read(top / "proc/self/mountinfo").splitlines():
        mount, _, file_system = (part.split() for part in line.partition(" - "))
        kind, options = file_system[0], file_system[-1].split(",")
        if kind in own and (kind == "cgroup2" or controller in options):
            shown, folder = mount[3], top / mount[4].lstrip("/")  # Docker mounts its own group
            inside = own[kind].is_relative_to(shown)
            below = own[kind].relative_to(shown) if inside else PurePosixPath()
            yield from (folder / part for part in (below, *below.parents))


def _read(path: Path) -> str:
    """Empty if this system has no such file."""
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
