"""Fetch files of a public set, checked by SHA-256, into FOLDER/SET."""

import argparse
from pathlib import Path

from artifact.command import run_script
from artifact.instances import catalogue, fetch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=list(catalogue()))
    parser.add_argument("files", nargs="*", help="for example AA30.txt; by default, all")
    parser.add_argument("--folder", required=True, type=Path)
    arguments = parser.parse_args()
    data_set = catalogue()[arguments.set]
    for file in arguments.files or data_set.checksums:
        fetch(data_set, file, arguments.folder / data_set.name / file)


if __name__ == "__main__":
    run_script(main)
