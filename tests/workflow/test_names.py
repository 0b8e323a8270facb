import ast
from collections import Counter

from artifact.paths import ROOT


def classes(folder):
    return Counter(
        node.name
        for path in (ROOT / folder).rglob("*.py*")
        if path.suffix in (".py", ".pyi")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ClassDef)
    )


def test_each_class_of_the_workflow_has_a_name_of_its_own():
    own, package = classes("workflow"), classes("src")
    assert "Evidence" in own and "Settings" in package
    assert [name for name, count in own.items() if count + package[name] > 1] == []
