"""Reading a YAML file, and checking it against one of the workflow's schemas."""

import re
from pathlib import Path
from typing import Any

import yaml

from artifact.command import StudyError
from artifact.paths import ROOT


class StudyLoader(yaml.SafeLoader):
    """Reads 1e-3 as a number and keys such as 2024 or `off` as text, and refuses a repeated key."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node: yaml.MappingNode = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        None, None, f"{key.value} is given twice", key.start_mark
                    )
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return node


class StudyDumper(yaml.SafeDumper):
    """Quotes the texts that StudyLoader would read as numbers."""


for kind in (StudyLoader, StudyDumper):
    kind.add_implicit_resolver(
        "tag:yaml.org,2002:float", re.compile(r"[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), "+-0123456789"
    )


def read_yaml(path: Path) -> Any:
    try:
        return yaml.load(path.read_bytes(), StudyLoader)
    except (OSError, yaml.YAMLError) as error:
        raise StudyError(f"cannot read {path}: {error}") from None


def as_yaml(document: object) -> str:
    return yaml.dump(document, Dumper=StudyDumper, sort_keys=False, allow_unicode=True)


def validate(document: object, schema: str, place: str) -> None:
    import jsonschema  # slow to import, and a solver's job never needs it

    rules = read_yaml(ROOT / "workflow" / "schemas" / f"{schema}.schema.yaml")
    error = jsonschema.exceptions.best_match(
        jsonschema.Draft202012Validator(rules).iter_errors(document)
    )
    if error is not None:
        raise StudyError(
            f"{place}, at {error.json_path}: {error.message}. "
            f"workflow/schemas/{schema}.schema.yaml lists what is allowed."
        )
