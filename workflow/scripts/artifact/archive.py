"""One study's folder of published records."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from artifact.checking import setting_faults
from artifact.instances import sha256
from artifact.records import Evidence, RunOutcome, read_record
from artifact.study import PlannedRun, Study
from fragvrp.io.files import write_atomically
from fragvrp.result import Result


def settles(run: PlannedRun, result: Result) -> bool:
    """Would making the run again add nothing to this record?"""
    if any(setting_faults(run, result)):
        return False
    made = RunOutcome(run, result)
    return made.finished or made.time_limit >= RunOutcome(run, None).time_limit


@dataclass(frozen=True)
class Archive:
    folder: Path

    @property
    def checksum_file(self) -> Path:
        return self.folder / "SHA256SUMS"

    def record(self, run: PlannedRun) -> Result | None:
        path = self.folder / run.record
        return read_record(path) if path.is_file() else None

    def evidence(self, study: Study) -> Evidence:
        records = {run: self.record(run) for run in study.runs}
        return Evidence(study, {run: one for run, one in records.items() if one is not None})

    def strays(self, study: Study) -> list[Path]:
        """Records that are no run of the study."""
        planned = {self.folder / run.record for run in study.runs}
        return [
            path for path in sorted(self.folder.glob("records/**/*.json")) if path not in planned
        ]

    def seal(self) -> None:
        """Write the checksums that let `verify` see any later change to a record or a picture."""
        lines = [f"{digest}  {name}\n" for name, digest in self._checksums().items()]
        write_atomically(self.checksum_file, "".join(lines))

    def alterations(self) -> Iterator[str]:
        if not self.checksum_file.is_file():
            yield f"{self.checksum_file}: the file is missing"
            return
        lines = self.checksum_file.read_text(encoding="utf-8", errors="replace").splitlines()
        sealed = {line[66:]: line[:64] for line in lines}
        present = self._checksums()
        for name in sorted(sealed.keys() | present.keys()):
            if sealed.get(name) != present.get(name):
                change = "altered" if name in sealed else "added"
                change = change if name in present else "removed"
                yield f"{self.folder / name}: {change} since it was published"

    def _checksums(self) -> dict[str, str]:
        patterns = ("records/**/*.json", "figures/*.png", "figures/*.pdf")
        paths = sorted(path for pattern in patterns for path in self.folder.glob(pattern))
        return {path.relative_to(self.folder).as_posix(): sha256(path) for path in paths}
