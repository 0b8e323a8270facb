"""Writing a table or a figure, from its own script or from `publish` and `verify`."""

import argparse
import importlib
from collections.abc import Callable
from pathlib import Path

from artifact.command import run_script
from artifact.outputs import OUTPUTS, StudyOutput
from artifact.records import Evidence
from artifact.table import ReportTable
from fragvrp.io.files import write_atomically


def build(output: StudyOutput, evidence: Evidence) -> ReportTable:
    """The output as a table. For a figure, that is its caption and the numbers that it draws."""
    table: ReportTable = importlib.import_module(f"make_{output.name}").build(evidence)
    return table


def write(output: StudyOutput, table: ReportTable, folder: Path) -> None:
    for path in output.files(folder):
        if path.suffix not in (".pdf", ".png"):
            write_atomically(path, table.render(path.suffix))
    if output.is_figure:
        from artifact.drawing import save

        pdf, png, _ = output.files(folder)
        save(importlib.import_module(f"make_{output.name}").draw, table, [pdf, png])


def with_evidence(action: Callable[[Evidence, Path], None]) -> None:
    """Run a script whose command line is a study's folder and its files of checked records."""
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path, help="results/STUDY")
    parser.add_argument("checked", type=Path, nargs="*", help="what check_records.py wrote")
    arguments = parser.parse_args()
    run_script(lambda: action(Evidence.load(arguments.folder, arguments.checked), arguments.folder))


def make(name: str) -> None:
    output = OUTPUTS[name]
    with_evidence(lambda evidence, folder: write(output, build(output, evidence), folder))
