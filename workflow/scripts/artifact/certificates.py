"""A run's certificate, and the verdict that the checker gave on it. Both lie beside its record."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from artifact.command import StudyError
from fragvrp.certify import Verdict
from fragvrp.io.files import write_atomically
from fragvrp.result import Result

CHECK_SECONDS = 3600  # the checker's limit on one certificate


def certificate_file(record: Path) -> Path:
    """For STUDY/records/EXPERIMENT/LABEL/NAME.json, the same place in STUDY/certificates."""
    return record.parents[3].joinpath("certificates", *record.parts[-3:]).with_suffix(".gz")


def verdict_file(record: Path) -> Path:
    return certificate_file(record).with_suffix(".json")


def certificate_hash(result: Result | None) -> str | None:
    """The SHA-256 of the certificate that the run wrote, if it wrote one."""
    return None if result is None else result.provenance.get("certificate_sha256")


@dataclass(frozen=True)
class CertificateCheck:
    """What a verdict's file holds. A certificate that fails gets no such file."""

    certificate_sha256: str | None
    instance_sha256: str | None
    proven: Verdict | None = None
    reason: str | None = None  # why nothing is proven, such as the checker's time limit
    seconds: float | None = None
    peak_memory_gib: float | None = None

    def is_of(self, result: Result) -> bool:
        own = certificate_hash(result), result.provenance.get("instance_sha256")
        return (self.certificate_sha256, self.instance_sha256) == own

    def proves_optimal(self, result: Result) -> bool:
        if self.proven is None or result.vehicles is None or result.cost is None:
            return False
        return self.is_of(result) and self.proven.proves_optimal(result.vehicles, result.cost)

    def write(self, path: Path) -> None:
        write_atomically(path, json.dumps(asdict(self), indent=2) + "\n")

    @staticmethod
    def from_json(values: dict[str, Any]) -> CertificateCheck:
        proven = values["proven"] and Verdict(**values["proven"])
        return CertificateCheck(**{**values, "proven": proven})

    @staticmethod
    def read(path: Path) -> CertificateCheck:
        try:
            return CertificateCheck.from_json(json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError, KeyError) as error:
            raise StudyError(f"{path} is no verdict: {error}. Restore it, or delete it.") from None
