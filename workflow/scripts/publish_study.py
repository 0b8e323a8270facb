"""Copy a study's finished records among the published ones, and rebuild their outputs."""

import argparse
import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from artifact import building
from artifact.archive import Archive, settles
from artifact.checking import contradictions, record_faults, setting_faults
from artifact.command import StudyError, run_script
from artifact.instances import obtain
from artifact.outputs import reported
from artifact.paths import REPRODUCED, RESULTS
from artifact.plan import is_again, select
from artifact.records import Evidence, RunOutcome
from artifact.study import PlannedRun, Study, load_study
from fragvrp.io.files import write_atomically
from fragvrp.result import Result
from make_report import write_report


def publish(config: Mapping[str, Any]) -> None:
    study = load_study(config.get("study", "quick"))
    archive = Archive(Path(config.get("published", REPRODUCED), study.name))
    earlier = archive.evidence(study).results
    new = new_records(study, earlier, config)
    if not new and not earlier:
        print(f"Nothing to publish: no run of the study {study.name} has finished.")
        return
    evidence = Evidence(study, {**earlier, **new})
    faults = [f"{path}: no run of the study; delete it" for path in archive.strays(study)]
    with tempfile.TemporaryDirectory() as scratch:
        for run, result in evidence.results.items():
            path = (RESULTS / study.name if run in new else archive.folder) / run.record
            file = obtain(run.case, Path(scratch))
            faults += [f"{path}: {fault}" for fault in record_faults(run, result, file)]
    if faults := faults or list(contradictions(evidence.results)):
        raise StudyError("\n".join(["nothing was published, because of these faults:", *faults]))

    for run, result in new.items():
        result.write(archive.folder / run.record)
    write_atomically(archive.folder / "study.yaml", study.as_yaml())
    for output in reported(study):
        building.write(output, building.build(output, evidence), archive.folder)
    write_report(evidence, archive.folder)
    archive.seal()
    print(
        f"Published {len(new)} records. {archive.folder} now holds {len(evidence.results)} of the "
        f"study's {len(study.runs)} runs."
    )


def new_records(
    study: Study, earlier: Mapping[PlannedRun, Result], config: Mapping[str, Any]
) -> dict[PlannedRun, Result]:
    """A published record gives way only on request, or to a run that had more time."""
    finished = Archive(RESULTS / study.name)
    new = {}
    for run in select(study, config):
        result = finished.record(run)
        if result is None or result == earlier.get(run):
            continue
        if fault := next(setting_faults(run, result), None):
            print(f"Left out {finished.folder / run.record}: {fault}.")
        elif run not in earlier or is_again(config) or supersedes(run, result, earlier[run]):
            new[run] = result
        else:
            print(f"Kept the published {run.record}. To replace it, add again=true.")
    return new


def supersedes(run: PlannedRun, result: Result, published: Result) -> bool:
    longer = RunOutcome(run, result).time_limit > RunOutcome(run, published).time_limit
    return any(setting_faults(run, published)) or (longer and not settles(run, published))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=json.loads, help="Snakemake's --config, as JSON")
    run_script(lambda: publish(parser.parse_args().config))
