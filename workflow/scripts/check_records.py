"""Check one experiment's records, and gather them in the one file that tables read."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from artifact.certificates import CertificateCheck, verdict_file
from artifact.checking import contradictions, record_faults, verdict_faults
from artifact.command import StudyError, run_script
from artifact.records import read_record
from artifact.study import load_saved_study
from fragvrp.io.files import write_atomically


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="results/STUDY")
    parser.add_argument("records", type=Path, nargs="*")
    parser.add_argument("--verdicts", type=Path, nargs="*", default=[], help="on certificates")
    parser.add_argument("--output", type=Path, required=True)
    arguments = parser.parse_args()

    runs = {run.record.parts: run for run in load_saved_study(arguments.folder).runs}
    verdicts = {Path(*path.parts[-4:]): CertificateCheck.read(path) for path in arguments.verdicts}
    results, faults = {}, []
    for path in arguments.records:
        run = runs[path.parts[-4:]]
        results[run] = read_record(path)
        faults += [f"{path}: {fault}" for fault in record_faults(run, results[run], run.case.file)]
        if check := verdicts.get(verdict_file(run.record)):
            faults += [f"{path}: {fault}" for fault in verdict_faults(results[run], check)]
    if faults := faults or list(contradictions(results)):
        raise StudyError("\n".join(["these records fail their check:", *faults]))
    checked = {run.record.as_posix(): result.to_json() for run, result in results.items()}
    checked |= {path.as_posix(): asdict(check) for path, check in verdicts.items()}
    write_atomically(arguments.output, json.dumps(checked))


if __name__ == "__main__":
    run_script(main)
