"""Steps 5 to 7: solve the resource expanded network, and write the run's record.

Given no file of an earlier stage, it does the earlier steps too.
"""

import hashlib
from pathlib import Path
from typing import Any

from artifact.stage import run_stage
from fragvrp import Settings, read, solve, stages


def solve_network(
    path: Path,
    settings: Settings,
    *files: Path,
    progress: stages.Progress,
    stamp: str | None = None,
    certificate: str | None = None,
    **keywords: Any,
) -> None:
    *previous, record = files
    if previous:
        stages.solve_network(path, settings, previous[0], record, progress=progress, **keywords)
        return
    if certificate:
        Path(certificate).unlink(missing_ok=True)  # an earlier run's must not pass for this one's
    result = solve(read(path, **keywords), settings, certificate=certificate, progress=progress)
    if result.reason == "interrupted":  # write nothing, so that the job runs again
        raise KeyboardInterrupt
    if stamp:
        result.provenance["job"] = stamp
    if certificate and Path(certificate).is_file():  # otherwise the record has a warning
        content = Path(certificate).read_bytes()
        result.provenance["certificate_sha256"] = hashlib.sha256(content).hexdigest()
        result.provenance["certificate_bytes"] = len(content)
    result.write(record)


if __name__ == "__main__":
    run_stage(solve_network)
