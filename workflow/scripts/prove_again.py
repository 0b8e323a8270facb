"""Solve a record's instance again with the same settings, and compare the two results.

Exit status: 0 they agree and the new run is a proof; 1 they contradict each other, or the record
is faulty; 3 the new run reached a limit, so it neither confirms nor contradicts the record.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import fragvrp
from artifact.baselines import BASELINES
from artifact.checking import record_faults
from artifact.command import StudyError, run_script
from artifact.instances import obtain
from artifact.records import RunOutcome, read_record
from artifact.solutions import bound_value, exceeds, solution_value
from artifact.study import PlannedRun, load_saved_study
from fragvrp.result import Result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", type=Path, help="STUDY/records/EXPERIMENT/LABEL/INSTANCE.json")
    parser.add_argument("--time-limit", type=float, help="by default, twice the record's")
    arguments = parser.parse_args()
    record, run = read_record(arguments.record), find_run(arguments.record)
    settings = {**run.settings, "threads": record.provenance.get("threads") or 1}
    settings["time_limit"] = arguments.time_limit or 2 * RunOutcome(run, record).time_limit
    settings |= {"memory_limit": None, "stop_after": None}
    with tempfile.TemporaryDirectory() as scratch:
        file = obtain(run.case, Path(scratch))
        if fault := next(record_faults(run, record, file), None):
            raise StudyError(f"{arguments.record}: {fault}")
        instance = fragvrp.read(file, **run.case.keywords)
    again = fragvrp.solve(instance, progress=lambda line: print(line, file=sys.stderr), **settings)

    for name, result in (("Record", record), ("Now", again)):
        print(
            f"{name:7}{result.status}: {result.vehicles} vehicles, cost {result.cost}; bound "
            f"{result.vehicles_bound} vehicles, cost {result.cost_bound}; {result.seconds:.1f} s"
        )
    if refutes(again, record) or refutes(record, again):
        raise StudyError("the two contradict each other: one's bound exceeds the other's solution")
    if again.status not in ("optimal", "infeasible"):
        print(f"No contradiction, but no proof either ({again.reason}). Try a longer --time-limit.")
        sys.exit(3)
    print("Proven again: the record agrees.")


def find_run(record: Path) -> PlannedRun:
    parts = record.resolve().parts
    if len(parts) > 4 and parts[-4] == "records":
        for run in load_saved_study(Path(*parts[:-4])).runs:
            if run.record.parts == parts[-4:] and run.variant not in BASELINES:
                return run
    raise StudyError(f"{record} is not a run of a study. Name a file in a study's records folder.")


def refutes(found: Result, bounded: Result) -> bool:
    solution = solution_value(found)
    return solution is not None and exceeds(bound_value(bounded), solution)


if __name__ == "__main__":
    run_script(main)
