"""Steps 5 to 7: solve the resource expanded network, and write the run's record.

Given no file of an earlier stage, it does the earlier steps too.
"""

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
    **keywords: Any,
) -> None:
    *previous, record = files
    if previous:
        stages.solve_network(path, settings, previous[0], record, progress=progress, **keywords)
        return
    result = solve(read(path, **keywords), settings, progress=progress)
    if result.reason == "interrupted":  # write nothing, so that the job runs again
        raise KeyboardInterrupt
    if stamp:
        result.provenance["job"] = stamp
    result.write(record)


if __name__ == "__main__":
    run_stage(solve_network)
