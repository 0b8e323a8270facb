"""From a study and `--config` to Snakemake's jobs: what to solve, and which stages are shared."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from artifact.archive import Archive, settles
from artifact.baselines import BASELINES, version
from artifact.cases import Case
from artifact.certificates import certificate_file, certificate_hash, verdict_file
from artifact.checking import setting_faults
from artifact.command import StudyError
from artifact.instances import sha256
from artifact.machine import MOST_THREADS, SNAKEMAKE_MB, usable_memory
from artifact.outputs import EXPERIMENTS, OUTPUTS
from artifact.paths import REPRODUCED, RESULTS, ROOT
from artifact.records import RunOutcome
from artifact.study import PlannedRun, Study
from fragvrp.runtime.machine import cores_present
from fragvrp.settings import Settings

OVERRIDES = ("time_limit", "memory_limit", "solver")
FILTERS = ("only", "variant", "instances")
LIMITS = ("time_limit", "memory_limit")
USUAL_MEMORY = 4  # GiB that a run without a memory limit is expected to need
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
        if any(_passes(study, run, key, str(config[key])) for run in study.runs):
            words = [str(config[key])]  # a name may have a comma
        for word in words:
            if not any(_passes(study, run, key, word) for run in study.runs):
                raise StudyError(
                    f"{key}={word} matches no run of the study {study.name}. "
                    "Its file lists its experiments, labels and instances."
                )
        runs = [run for run in runs if any(_passes(study, run, key, word) for word in words)]
    if not runs:
        raise StudyError(f"no run of the study {study.name} passes all the filters. Drop one.")
    return runs


def _passes(study: Study, run: PlannedRun, key: str, word: str) -> bool:
    if key == "only":
        is_output = word in OUTPUTS and word not in (*EXPERIMENTS, *study.experiments)
        return OUTPUTS[word].uses(run.experiment) if is_output else run.experiment == word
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
    memory_mb: int
    key: Mapping[str, Any]  # the settings that its output depends on
    optimum: Path | None = None  # the record that `last_network` starts from
    certificate: Path | None = None  # written beside the record, which names it by its hash

    @property
    def threads(self) -> int:
        return int(self.settings.get("threads", 1))

    @property
    def minutes(self) -> int:
        """Enough to start, to reach the time limit and to write the output."""
        return math.ceil(1.02 * min(self.settings.get("time_limit", math.inf), 7 * 86400) / 60) + 10

    @property
    def as_json(self) -> str:
        """What the job's script is told."""
        job: dict[str, Any] = {"instance": str(self.case.file), "read": self.case.keywords}
        if self.settings.get("variant", "hybrid") == "hybrid":
            job["stamp"] = self.stamp
        if self.certificate:
            job["certificate"] = str(self.certificate)
        return json.dumps({**job, "settings": self.settings}, sort_keys=True)

    @property
    def stamp(self) -> str:
        """A record of `hybrid` carries this, by which a later plan knows the job that made it."""
        return hashlib.sha256(self.identity.encode()).hexdigest()[:16]

    @property
    def identity(self) -> str:
        """All that the job depends on but its files, as one value for Snakemake to compare."""
        baseline = BASELINES.get(self.settings.get("variant", ""))
        code = version(baseline.package) if baseline else solver_fingerprint()
        job = {"instance": str(self.case.file), "read": self.case.keywords, "code": code}
        job["sha256"] = [sha256(file) for file in self.case.own_files if file.is_file()]
        return json.dumps({**job, "settings": self.key}, sort_keys=True)


@dataclass(frozen=True)
class JobPlan:
    study: Study
    config: Mapping[str, Any]
    cores: int | None  # what `--cores` allows; None on a cluster

    @property
    def folder(self) -> Path:
        return RESULTS / self.study.name

    @cached_property
    def _present(self) -> int:
        return cores_present()

    @property
    def archive(self) -> Archive:
        return Archive(Path(self.config.get("published", REPRODUCED), self.study.name))

    def stage_file(self, instance: str, stage: str, key: str) -> Path:
        return self.folder / "stages" / instance / f"{stage}-{key}.npz"

    @cached_property
    def records(self) -> dict[PlannedRun, Path]:
        """Where each record comes from. A run that is filtered out and unpublished has none."""
        selected = set(select(self.study, self.config))
        needed = selected | {run.optimum_run for run in selected}
        archive, records = self.archive, {}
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
    def verdicts(self) -> dict[PlannedRun, Path]:
        """Where the verdict on each certificate comes from. A published one is not made again."""
        selected, verdicts = set(select(self.study, self.config)), {}
        for run, record in self.records.items():
            new = verdict_file(self.folder / run.record)
            if record == self.folder / run.record:
                if run.certifies:
                    verdicts[run] = new
            elif verdict_file(record).is_file():
                verdicts[run] = verdict_file(record)
            elif run in selected and certificate_file(record).is_file():
                verdicts[run] = new
        return verdicts

    @cached_property
    def to_certify(self) -> list[PlannedRun]:
        """The chosen runs with a published certificate, unless its own verdict proves nothing."""
        runs = (run for run in select(self.study, self.config) if run.variant == "hybrid")
        written = (run for run in runs if certificate_hash(self.archive.record(run)))
        return [run for run in written if not (check := self.archive.check(run)) or check.proven]

    @cached_property
    def jobs(self) -> dict[Path, Job]:
        """Every solver job, by its output. Runs with equal stage keys share a stage's file."""
        # All runs, not only those selected, so that a filter changes no job.
        settings_of = {run: self._with_threads(run.settings) for run in self.study.runs}
        stages_of = {run: self._stages(run, one) for run, one in settings_of.items()}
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
                jobs.setdefault(file, self._job(run.case, shared, previous, key))
                previous = file
            source = run.optimum_run
            optimum = self.records.get(source, self.folder / source.record) if source else None
            job = self._job(run.case, settings, previous, settings, optimum)
            if run.certifies:
                certificate = certificate_file(self.folder / run.record)
                job = replace(job, key={**settings, "certificate": True}, certificate=certificate)
            jobs[self.folder / run.record] = self._as_proven(run, job) or job
        return jobs

    def _as_proven(self, run: PlannedRun, job: Job) -> Job | None:
        """The job with the key under which it has finished already, if only its time limit has
        grown since. Snakemake then sees no change, and does not repeat the proof.
        """
        if run.variant != "hybrid":
            return None
        try:
            made = RunOutcome(run, Archive(self.folder).record(run))
        except StudyError:  # a damaged record is made again, or named when it is checked
            return None
        shorter = made.time_limit < RunOutcome(run, None).time_limit
        if made.result is None or not (made.finished and shorter):
            return None
        earlier = replace(job, key={**job.key, "time_limit": made.result.settings["time_limit"]})
        return earlier if earlier.stamp == made.provenance("job") else None

    def _job(
        self,
        case: Case,
        settings: Mapping[str, Any],
        previous: Path | None,
        key: Mapping[str, Any],
        optimum: Path | None = None,
    ) -> Job:
        """The memory that is free changes from day to day, so it is no part of the key."""
        alone = self.study.document.get("one_at_a_time")
        cores = self._present if alone else min(settings["threads"], self._present)
        memory = settings.get("memory_limit", USUAL_MEMORY)
        if self.cores is not None:
            memory = min(memory, usable_memory())
        if "memory_limit" in settings:
            settings = {**settings, "memory_limit": memory}
        memory_mb = math.ceil(1024 * memory) + (SNAKEMAKE_MB if self.cores is None else 0)
        return Job(case, settings, previous, cores, memory_mb, key, optimum)

    def _kept(self, run: PlannedRun, users: Mapping[Path, int]) -> list[Path]:
        """The run's stages that are jobs of their own. Its last job does the others."""
        staged = is_true(self.config.get("staged", self.study.document.get("staged", True)))
        if staged or run.optimum_from:
            return list(users)
        shared = sum(count > 1 for count in users.values())
        # A last job that goes beyond the root needs the file of `leverage` at least.
        return list(users)[: max(2, shared)] if shared else []

    def _stages(self, run: PlannedRun, settings: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
        """The key of each stage before the run's last job, by the stage's file."""
        from fragvrp.stages import stage_key

        stages: dict[Path, dict[str, Any]] = {}
        if run.variant in BASELINES:
            return stages
        checked = Settings.of(settings)
        for stage in _stages_before_network(run):
            key = stage_key(stage, checked)
            text = json.dumps([key, [str(file) for file in stages]], sort_keys=True)
            digest = hashlib.sha256(text.encode()).hexdigest()[:10]
            stages[self.stage_file(run.case.stem, stage, digest)] = key
        return stages

    def _with_threads(self, planned: Mapping[str, Any]) -> dict[str, Any]:
        settings = {"threads": 1, **planned}
        if settings["threads"] == "all":
            here = MOST_THREADS if self.cores is None else min(MOST_THREADS, self._present)
            settings["threads"] = self.config.get("threads", here)
        if self.cores is not None:
            settings["threads"] = min(settings["threads"], self.cores)
        return settings


def _for_all(users: Sequence[Mapping[str, Any]], key: Mapping[str, Any]) -> dict[str, Any]:
    """A shared stage's settings: the longest limits, and one thread unless the stage uses more."""
    settings = {name: one for name, one in users[0].items() if name not in (*LIMITS, "stop_after")}
    for limit in LIMITS:
        if all(limit in user for user in users):
            settings[limit] = max(user[limit] for user in users)
    return settings | {"threads": key.get("threads", 1)}


def _stages_before_network(run: PlannedRun) -> list[str]:
    if run.variant == "hybrid":  # it goes through the stages in every leaf
        return []
    if run.settings.get("stop_after") == "root":
        return ["solve_root"]
    absorbs = run.variant in ("BFC", "DFC") or run.optimum_from is not None
    return ["solve_root", "leverage"] + ["absorb_nodes"] * absorbs
