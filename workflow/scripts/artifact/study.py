"""A study's file, checked against its schema and spelled out as a list of runs."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from artifact import published
from artifact.command import StudyError
from artifact.paths import RESULTS, ROOT

STUDIES = ROOT / "workflow" / "studies"
BASELINE = "CP-SAT"
# The settings that may be `published`: the instances' source, their table, its column and type.
PUBLISHED = {
    "cut_rounds": ("tddrp", published.table5, "cut_rounds", int),
    "known_vehicles": ("ropke", published.upper_bounds, "vehicles", int),
    "known_cost": ("ropke", published.upper_bounds, "cost", float),
}


@dataclass(frozen=True)
class Case:
    """An instance, possibly cut to its first customers."""

    source: str
    entry: str  # as the study gives it: a name or, for the source `file`, a path
    customers: int | None = None

    @property
    def file(self) -> Path:
        if self.source == "file":
            return Path(self.entry)
        return RESULTS / "instances" / self.source / f"{self.entry}.txt"

    @property
    def inputs(self) -> list[Path]:
        """Snakemake reads <a> and {a} in a path as variables, so a user's file goes by its hash."""
        return [] if self.source == "file" else [self.file]

    @property
    def name(self) -> str:
        return self.file.stem

    @property
    def title(self) -> str:
        return f"{self.name} ({self.customers})" if self.customers else self.name

    @property
    def stem(self) -> str:
        """A name that is safe in paths and wildcards, and differs from case to case."""
        stem = self.name
        if self.source == "file":
            digest = hashlib.sha256(self.entry.encode()).hexdigest()[:8]
            stem = f"{re.sub(r'[^A-Za-z0-9-]+', '-', stem).strip('-')[:60] or 'file'}-{digest}"
        return f"{stem}-first{self.customers}" if self.customers else stem


@dataclass(frozen=True)
class PlannedRun:
    experiment: str
    label: str
    case: Case
    settings: Mapping[str, Any] = field(compare=False)
    optimum_from: str | None = field(default=None, compare=False)  # another run's label

    @property
    def is_partial(self) -> bool:
        """It measures a root or a network, and is not meant to solve the instance."""
        return self.optimum_from is not None or "stop_after" in self.settings

    @property
    def optimum_run(self) -> "PlannedRun | None":
        """Equal to the study's run whose optimum this one is given."""
        return (
            PlannedRun(self.experiment, self.optimum_from, self.case, {})
            if self.optimum_from
            else None
        )

    @property
    def variant(self) -> str:
        return str(self.settings.get("variant", "hybrid"))

    @property
    def record(self) -> Path:
        """Its record's place within the study's folder."""
        return Path("records", self.experiment, self.label, f"{self.case.stem}.json")


@dataclass(frozen=True)
class Study:
    name: str
    document: Mapping[str, Any]  # the file's contents
    runs: tuple[PlannedRun, ...]

    @property
    def title(self) -> str:
        return str(self.document["title"])

    @property
    def description(self) -> str:
        return str(self.document["description"])

    @property
    def experiments(self) -> list[str]:
        return list(self.document["experiments"])

    def as_yaml(self) -> str:
        return yaml.safe_dump(dict(self.document), sort_keys=False, allow_unicode=True)


def load_study(name_or_path: str, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read one of workflow/studies, or a user's file. `overrides` replace every run's settings."""
    path = Path(name_or_path)
    if path.suffix not in (".yaml", ".yml"):
        path = STUDIES / f"{name_or_path}.yaml"
    if not path.is_file():
        known = ", ".join(sorted(study.stem for study in STUDIES.glob("*.yaml")))
        raise StudyError(f"no study {name_or_path!r}: choose from {known}, or give a .yaml file")
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", path.stem, re.ASCII) or path.stem == "instances":
        raise StudyError(f"{path}: give the study another name, of letters, digits, - and _")
    document = _read(path)
    validate(document, "study", str(path))
    for batches in document["experiments"].values():
        for batch in batches:
            batch["runs"] = {k: {**v, **(overrides or {})} for k, v in batch["runs"].items()}
    return Study(path.stem, document, _spell_out(document, path))


def load_saved_study(folder: Path) -> Study:
    """Read the copy that lies beside a study's results."""
    path = folder / "study.yaml"
    document = _read(path)
    validate(document, "study", str(path))
    return Study(folder.name, document, _spell_out(document, path))


def validate(document: object, schema: str, place: str) -> None:
    import jsonschema  # slow to import, and a solver's job never needs it

    rules = _read(ROOT / "workflow" / "schemas" / f"{schema}.schema.yaml")
    error = jsonschema.exceptions.best_match(
        jsonschema.Draft202012Validator(rules).iter_errors(document)
    )
    if error is not None:
        raise StudyError(
            f"{place}, at {error.json_path}: {error.message}. "
            f"workflow/schemas/{schema}.schema.yaml lists what is allowed."
        )


def expand(pattern: str) -> Iterator[str]:
    """The names that a pattern stands for: a{1,2} is a1 and a2."""
    choice = re.search(r"\{([^{}]*)\}", pattern)
    if choice is None:
        yield pattern
        return
    for part in choice[1].split(","):
        yield from expand(pattern[: choice.start()] + part.strip() + pattern[choice.end() :])


def _read(path: Path) -> Any:
    try:
        return yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise StudyError(f"cannot read {path}: {error}") from None


def _spell_out(document: Mapping[str, Any], path: Path) -> tuple[PlannedRun, ...]:
    runs: dict[Path, PlannedRun] = {}
    for experiment, batches in document["experiments"].items():
        for batch in batches:
            shared = document.get("settings", {}) | batch.get("settings", {})
            for case in _cases(batch, path):
                for label, own in batch["runs"].items():
                    settings = _with_published(shared | own, case, path)
                    optimum_from = settings.pop("optimum_from", None)
                    run = PlannedRun(experiment, label, case, settings, optimum_from)
                    if run.record in runs:
                        raise StudyError(
                            f"{path}: {experiment} has {label} on {case.title} twice. Remove one."
                        )
                    runs[run.record] = run
    for run in runs.values():
        if run.optimum_run is not None:
            _check_optimum_from(run, runs.get(run.optimum_run.record), path)
    return tuple(runs.values())


def _check_optimum_from(run: PlannedRun, source: PlannedRun | None, path: Path) -> None:
    place = f"{path}: in {run.experiment}, {run.label} on {run.case.title}"
    if run.variant in ("hybrid", BASELINE) or "stop_after" in run.settings:
        raise StudyError(
            f"{place} has optimum_from. Give it a variant from B to DFC, to run whole."
        )
    if source is None or source.is_partial:
        raise StudyError(f"{place} needs a run labelled {run.optimum_from} that solves it.")


def _cases(batch: Mapping[str, Any], path: Path) -> list[Case]:
    entries = batch["instances"]
    if batch["source"] != "file":
        entries = [name for pattern in entries for name in expand(pattern)]
        for name in entries:
            if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]*", name):
                raise StudyError(
                    f"{path}: {name!r} is no instance of {batch['source']}. "
                    "For a file of your own, write `source: file`."
                )
    sizes = batch.get("customers", [None])
    return [Case(batch["source"], entry, size) for size in sizes for entry in entries]


def _with_published(settings: dict[str, Any], case: Case, path: Path) -> dict[str, Any]:
    for name, (source, table, column, number) in PUBLISHED.items():
        if settings.get(name) == "published":
            if case.source not in (source, "file") or case.name not in table():
                raise StudyError(f"{path}: {case.name} has no published {name}. Give a number.")
            settings[name] = number(table()[case.name][column])
    return settings
