"""From a study and `--config` to Snakemake's jobs: what to solve, and which stages are shared."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

from artifact.archive import Archive, settles
from artifact.checking import setting_faults
from artifact.command import StudyError
from artifact.instances import sha256
from artifact.machine import MOST_THREADS, cores_present, usable_memory
from artifact.outputs import OUTPUTS
from artifact.paths import REPRODUCED, RESULTS, ROOT
from artifact.study import BASELINE, Case, PlannedRun, Study
from fragvrp.settings import Settings

OVERRIDES = ("time_limit", "memory_limit", "solver")
FILTERS = ("only", "variant", "instances")
LIMITS = ("time_limit", "memory_limit")
SOLVER_PACKAGES = ("highspy", "pyscipopt", "gurobipy")


@cache
def solver_fingerprint() -> str:
    """Changes with the solver's Python or C++ source, and with the MIP solvers' versions."""
    digest = hashlib.sha256()
    sources = [path for path in (ROOT / "src").rglob("*") if path.suffix in (".py", ".cpp", ".hpp")]
    for path in [*sorted(sources), ROOT / "CMakeLists.txt"]:
        digest.update(path.relative_to(ROOT).as_posix().encode() + b"\0" + path.read_bytes())
    digest.update(" ".join(map(version, SOLVER_PACKAGES)).encode())
    return digest.hexdigest()[:16]


def version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "absent"


def is_true(option: object) -> bool:
    return option in (True, "true")


def is_again(config: Mapping[str, Any]) -> bool:
    return is_true(config.get("again"))


def select(study: Study, config: Mapping[str, Any]) -> list[PlannedRun]:
    """The runs that pass the filters `only`, `variant` and `instances`."""
    runs = list(study.runs)
    for key in FILTERS:
        if key not in config:
            continue
        words = [word.strip() for word in str(config[key]).split(",")]
        for word in words:
            if not any(_passes(run, key, word) for run in study.runs):
                raise StudyError(
                    f"{key}={word} matches no run of the study {study.name}. "
                    "Its file lists its experiments, labels and instances."
                )
        runs = [run for run in runs if any(_passes(run, key, word) for word in words)]
    if not runs:
        raise StudyError(f"no run of the study {study.name} passes all the filters. Drop one.")
    return runs


def _passes(run: PlannedRun, key: str, word: str) -> bool:
    if key == "only":
        return run.experiment == word or (
            word not in ("table5", "flags")
            and word in OUTPUTS
            and run.experiment in OUTPUTS[word].experiments
        )
    if key == "variant":
        return word == run.label or (word == run.variant and run.label.startswith(f"{word}-"))
    return word == run.case.name or any(
        fnmatchcase(n, word) for n in (run.case.name, run.case.stem)
    )


@dataclass(frozen=True)
class Job:
    """One stage of one run, or of several that share it."""

    case: Case
    settings: Mapping[str, Any]
    previous: Path | None
    cores: int  # kept free of other jobs
    key: Mapping[str, Any]  # the settings that its output depends on
    optimum: Path | None = None  # the record that `last_network` starts from

    @property
    def threads(self) -> int:
        return int(self.settings.get("threads", 1))

    @property
    def memory_mb(self) -> int:
        return math.ceil(1024 * float(self.settings.get("memory_limit", 4)))

    @property
    def minutes(self) -> int:
        """Enough to start, to reach the time limit and to write the output."""
        return math.ceil(1.02 * min(self.settings.get("time_limit", math.inf), 7 * 86400) / 60) + 10

    @property
    def as_json(self) -> str:
        """What the job's script is told."""
        job = {"instance": str(self.case.file), "customers": self.case.customers}
        return json.dumps({**job, "settings": self.settings}, sort_keys=True)

    @property
    def identity(self) -> str:
        """All that the job depends on but its files, as one value for Snakemake to compare."""
        is_baseline = self.settings.get("variant") == BASELINE
        code = version("ortools") if is_baseline else solver_fingerprint()
        job = {"instance": str(self.case.file), "customers": self.case.customers, "code": code}
        if not self.case.inputs and self.case.file.is_file():
            job["sha256"] = sha256(self.case.file)
        return json.dumps({**job, "settings": self.key}, sort_keys=True)


@dataclass(frozen=True)
class JobPlan:
    study: Study
    config: Mapping[str, Any]
    cores: int | None  # what `--cores` allows; None on a cluster

    @property
    def folder(self) -> Path:
        return RESULTS / self.study.name

    def stage_file(self, instance: str, stage: str, key: str) -> Path:
        return self.folder / "stages" / instance / f"{stage}-{key}.npz"

    @cached_property
    def records(self) -> dict[PlannedRun, Path]:
        """Where each record comes from. A run that is filtered out and unpublished has none."""
        selected = set(select(self.study, self.config))
        needed = selected | {run.optimum_run for run in selected}
        archive = Archive(Path(self.config.get("published", REPRODUCED), self.study.name))
        records = {}
        for run in self.study.runs:
            solve_anyway = run in selected and is_again(self.config)
            result = None
            if not (solve_anyway or self.study.document.get("from_scratch")):
                result = archive.record(run)
            if result is not None and any(setting_faults(run, result)):
                result = None
            if result is not None and (run not in needed or settles(run, result)):
                records[run] = archive.folder / run.record
            elif run in needed:
                records[run] = self.folder / run.record
        return records

    @cached_property
    def jobs(self) -> dict[Path, Job]:
        """Every solver job, by its output. Runs with equal stage keys share a stage's file."""
        # All runs, not only those selected, so that a filter changes no job.
        settings_of = {run: self._on_this_machine(run.settings) for run in self.study.runs}
        stages_of = {run: self._stages(run.case, one) for run, one in settings_of.items()}
        users: dict[Path, list[dict[str, Any]]] = {}
        for run, stages in stages_of.items():
            for file in stages:
                users.setdefault(file, []).append(settings_of[run])
        jobs: dict[Path, Job] = {}
        for run, settings in settings_of.items():
            previous = None
            for file in self._kept(run, {file: len(users[file]) for file in stages_of[run]}):
                key = stages_of[run][file]
                shared = _for_all(users[file], key)
                jobs.setdefault(file, Job(run.case, shared, previous, self._cores(shared), key))
                previous = file
            source = run.optimum_run
            optimum = self.records.get(source, self.folder / source.record) if source else None
            job = Job(run.case, settings, previous, self._cores(settings), settings, optimum)
            jobs[self.folder / run.record] = job
        return jobs

    def _cores(self, settings: Mapping[str, Any]) -> int:
        alone = self.study.document.get("one_at_a_time")
        return cores_present() if alone else min(int(settings["threads"]), cores_present())

    def _kept(self, run: PlannedRun, users: Mapping[Path, int]) -> list[Path]:
        """The run's stages that are jobs of their own. Its last job does the others."""
        staged = is_true(self.config.get("staged", self.study.document.get("staged", True)))
        if staged or run.optimum_from:
            return list(users)
        shared = sum(count > 1 for count in users.values())
        return list(users)[: shared and max(2, shared)]  # the last job cannot start from a root

    def _stages(self, case: Case, settings: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
        """The key of each stage before the run's last job, by the stage's file."""
        from fragvrp.stages import stage_key

        stages: dict[Path, dict[str, Any]] = {}
        for stage in _stages_before_network(settings):
            key = stage_key(stage, Settings.of(settings))
            text = json.dumps([key, [str(file) for file in stages]], sort_keys=True)
            digest = hashlib.sha256(text.encode()).hexdigest()[:10]
            stages[self.stage_file(case.stem, stage, digest)] = key
        return stages

    def _on_this_machine(self, planned: Mapping[str, Any]) -> dict[str, Any]:
        settings = {"threads": 1, **planned}
        if settings["threads"] == "all":
            here = MOST_THREADS if self.cores is None else min(MOST_THREADS, cores_present())
            settings["threads"] = self.config.get("threads", here)
        if self.cores is not None:
            settings["threads"] = min(settings["threads"], self.cores)
            if "memory_limit" in settings:
                settings["memory_limit"] = min(settings["memory_limit"], usable_memory())
        return settings


def _for_all(users: Sequence[Mapping[str, Any]], key: Mapping[str, Any]) -> dict[str, Any]:
    """A shared stage's settings: the longest limits, and one thread unless the stage uses more."""
    settings = {name: one for name, one in users[0].items() if name not in (*LIMITS, "stop_after")}
    for limit in LIMITS:
        if all(limit in user for user in users):
            settings[limit] = max(user[limit] for user in users)
    return settings | {"threads": key.get("threads", 1)}


def _stages_before_network(settings: Mapping[str, Any]) -> list[str]:
    variant = settings.get("variant", "hybrid")
    if variant in (BASELINE, "hybrid"):  # hybrid goes through the stages in every leaf
        return []
    if settings.get("stop_after") == "root":
        return ["solve_root"]
    return ["solve_root", "leverage"] + ["absorb_nodes"] * (variant in ("BFC", "DFC"))
