"""The direction of imports between files and folders."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

# A part may import only the parts in earlier rows.
LAYERS = [
    {"wording", "arrays", "sched"},
    {"errors"},
    {"job", "messages", "jit"},
    {"memory"},
    {"graph", "filter", "progress"},
    {"graphfile", "building"},
    {"formats", "search", "cohesion", "chance", "surprise", "results"},
    {"running", "families"},
    {"annotation", "comparison"},
    {"mining", "grouping", "export", "report", "verify"},
    {"cluster"},
    {"api"},
    {"cli"},
]
FORMAT_LAYERS = [{"text"}, {"tables"}, {"readers"}]


def name_of(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "qcmine" else ("qcmine", *parts)).removesuffix(".__init__")


FILES = {name_of(f): f for top in ("qcmine", "cli", "sched") for f in (ROOT / top).rglob("*.py")}


def imports_of(file):
    """Those inside functions and under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in FILES else node.module


# The package itself only offers the public names, lazily, and the version.
IMPORTS = {
    name: set(imports_of(file)) & FILES.keys() - {"qcmine"}
    for name, file in FILES.items()
    if name not in ("qcmine", "qcmine.__main__")
}


def test_no_files_import_each_other():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(IMPORTS) > 100


@pytest.mark.parametrize(
    ("package", "layers"), [("qcmine.", LAYERS), ("qcmine.formats.", FORMAT_LAYERS)]
)
def test_imports_between_folders_go_one_way(package, layers):
    height = {part: row for row, parts in enumerate(layers) for part in parts}

    def part_of(name):
        return name.removeprefix(package).split(".")[0]

    links = {
        (part_of(name), part_of(other))
        for name, others in IMPORTS.items()
        for other in others
        if name.startswith(package) and other.startswith(package)
    }
    ranked = {(a, b) for a, b in links if a != b and {a, b} <= height.keys()}
    assert ranked
    assert not {(a, b) for a, b in ranked if height[a] <= height[b]}


def test_every_part_has_a_layer_and_few_modules_stand_loose():
    assert {name.split(".")[1] for name in IMPORTS} == set().union(*LAYERS)
    assert len(list(ROOT.glob("qcmine/[a-z]*.py"))) <= 6
