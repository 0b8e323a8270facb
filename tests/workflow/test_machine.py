"""The limits of containers and batch jobs, read from made-up files of control groups."""

import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from fragvrp.runtime.machine import available_memory, cores_present, total_memory

GIB = 2**30
NO_LIMIT = 9223372036854771712
V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"


def v1(shown):
    return "\n".join(
        f"31 23 0:27 {shown} /sys/fs/cgroup/{name} ro master:9 - cgroup cgroup rw,{name}"
        for name in ("cpuset", "cpu,cpuacct", "memory")
    )


# What the process belongs to, what is mounted, and the files. Each leaves 3 of 4 GiB and 2 cores.
LAYOUTS = {
    "Docker, version 2": (
        "0::/",
        V2,
        {
            "memory.max": 4 * GIB,
            "memory.high": "max",
            "memory.current": 3 * GIB,
            "memory.stat": f"anon {GIB}\nactive_file {GIB}\ninactive_file {GIB}",
            "cpu.max": "250000 100000",
        },
    ),
    "Docker, version 1": (
        "5:memory:/docker/ab\n4:cpu,cpuacct:/docker/ab\n3:cpuset:/docker/ab\n0::/",
        v1("/docker/ab"),
        {
            "memory/memory.limit_in_bytes": 4 * GIB,
            "memory/memory.usage_in_bytes": 2 * GIB,
            "memory/memory.stat": f"inactive_file 0\ntotal_inactive_file {GIB}",
            "cpu,cpuacct/cpu.cfs_quota_us": 200000,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
        },
    ),
    "a group within Docker, under a limit that it cannot see": (
        "5:memory:/pod/ab/inner\n4:cpu,cpuacct:/pod/ab/inner",
        v1("/pod/ab"),
        {
            "memory/inner/memory.limit_in_bytes": NO_LIMIT,
            "memory/inner/memory.usage_in_bytes": GIB,
            "memory/inner/memory.stat": f"hierarchical_memory_limit {4 * GIB}",
            "cpu,cpuacct/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
            "cpu,cpuacct/inner/cpu.cfs_quota_us": 100000,
            "cpu,cpuacct/inner/cpu.cfs_period_us": 50000,
        },
    ),
    "SLURM, version 2": (
        "0::/slurm/job_7/step_0/task_0",
        V2,
        {
            "slurm/job_7/step_0/task_0/memory.max": "max",
            "slurm/job_7/step_0/task_0/cpu.max": "max 100000",
            "slurm/job_7/memory.max": 4 * GIB,
            "slurm/job_7/memory.current": GIB,
            "slurm/job_7/cpu.max": "200000 100000",
            "slurm/job_8/memory.max": GIB,
        },
    ),
    "SLURM, version 1, where another step fills the job": (
        "5:memory:/slurm/job_7/step_0\n4:cpu,cpuacct:/slurm/job_7",
        v1("/"),
        {
            "memory/slurm/job_7/step_0/memory.limit_in_bytes": 4 * GIB,
            "memory/slurm/job_7/step_0/memory.usage_in_bytes": 0,
            "memory/slurm/job_7/memory.limit_in_bytes": 8 * GIB,
            "memory/slurm/job_7/memory.usage_in_bytes": 5 * GIB,
            "cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us": 200000,
            "cpu,cpuacct/slurm/job_7/cpu.cfs_period_us": 100000,
        },
    ),
}


@pytest.fixture(autouse=True)
def _a_large_machine(monkeypatch):
    memory = SimpleNamespace(total=64 * GIB, available=60 * GIB)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)


def found(top):
    return total_memory(top) / GIB, available_memory(top) / GIB, cores_present(top)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_group_counts_less_what_it_uses_apart_from_cache(layout, tmp_path):
    groups, mounts, controls = LAYOUTS[layout]
    files = {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}
    files |= {f"sys/fs/cgroup/{name}": value for name, value in controls.items()}
    for name, value in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    assert found(tmp_path) == (4, 3, 2)


def test_without_control_groups_the_whole_machine_counts(tmp_path):
    assert found(tmp_path) == (64, 60, 16)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_limit_on_the_address_space_counts_less_what_is_mapped():
    program = (
        "import resource, psutil; from fragvrp.runtime.machine import available_memory\n"
        "limit = psutil.Process().memory_info().vms + 50 * 2**20\n"
        "resource.setrlimit(resource.RLIMIT_AS, (limit, limit))\n"
        "print(available_memory() / 2**20)"
    )
    assert 40 < float(subprocess.check_output([sys.executable, "-c", program])) <= 50
