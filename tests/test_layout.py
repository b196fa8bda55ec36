"""Imports point down the list of layers and never in a circle, and the checker stands alone."""

import ast
import re
import subprocess
import sys

import networkx as nx
import pytest

import exact_ssw
from tests.support import ROOT

PACKAGE = ROOT / "exact_ssw"
LAYERS = [
    ["__main__", "__init__"],
    ["_cli"],
    ["_report"],
    ["lab", "_sweep"],
    ["_identities"],
    ["_questions"],
    ["_methods"],
    ["_certificates"],
    ["_checker"],
    ["_program"],
    ["_cut_sums"],
    ["_readers"],
    ["_network"],
    ["_simplex"],
    ["_base"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (
                "." * node.level + ".".join(filter(None, [node.module, a.name])) for a in node.names
            )


def import_graph(package):
    """An edge from each module to those that it imports, also inside a function."""
    paths = {path.relative_to(package.parent): path for path in package.rglob("*.py")}
    names = {p: ".".join(p.with_suffix("").parts).removesuffix(".__init__") for p in paths}
    graph = nx.DiGraph()
    graph.add_nodes_from(names.values())
    for place, path in paths.items():
        for name in imports(path):
            level = len(name) - len(name.lstrip("."))
            parts = (*place.parts[:-level], *name[level:].split("."))
            prefixes = [parts[:n] for n in range(1, len(parts) + 1) if ".".join(parts[:n]) in graph]
            # The packages on the way are run too, but those around the importer have begun.
            entered = [p for p in prefixes[:-1] if p != place.parts[: len(p)]] + prefixes[-1:]
            graph.add_edges_from((names[place], ".".join(p)) for p in entered)
    return graph


def circles(package):
    components = nx.strongly_connected_components(import_graph(package))
    return [sorted(modules) for modules in components if len(modules) > 1]


def test_no_import_goes_in_a_circle():
    assert circles(PACKAGE) == []


@pytest.mark.parametrize(
    "closing",
    [
        "import top.room.a",
        "from top.room import a",
        "from . import a",
        "from ..room.a import name",
        "def later():\n    from top.room.a import name",
        "import top.other.leaf",
    ],
)
def test_a_planted_circle_is_seen(closing, tmp_path):
    files = {
        "__init__.py": "",
        "room/__init__.py": "from .a import name",
        "room/a.py": "from top.room.b import other",
        "room/b.py": "import os",
        "other/__init__.py": "from top.room.a import name",
        "other/leaf.py": "",
    }
    for name, text in files.items():
        (tmp_path / "top" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "top" / name).write_text(text)
    assert circles(tmp_path / "top") == []
    (tmp_path / "top/room/b.py").write_text(closing)
    (circle,) = circles(tmp_path / "top")
    assert {"top.room.a", "top.room.b"} <= set(circle)


def test_the_checker_is_reached_only_through_its_two_doors():
    checker = "exact_ssw._checker"
    reached = {
        (importer, module)
        for importer, module in import_graph(PACKAGE).edges
        if module.startswith(checker) and not importer.startswith(checker)
    }
    assert reached
    assert {pair for pair in reached if pair[1] not in (checker, f"{checker}.borrowed")} == set()


@pytest.mark.parametrize("layer", sorted(DEPTH))
def test_imports_point_downwards(layer):
    paths = [
        p
        for p in PACKAGE.rglob("*.py")
        if p.relative_to(PACKAGE).parts[0].removesuffix(".py") == layer
    ]
    assert paths
    for path in paths:
        for name in imports(path):
            if name.startswith("exact_ssw."):
                assert DEPTH[name.split(".")[1]] >= DEPTH[layer], f"{path.name} imports {name}"


def test_every_module_has_a_layer():
    assert {
        p.relative_to(PACKAGE).parts[0].removesuffix(".py") for p in PACKAGE.rglob("*.py")
    } == set(DEPTH)


def test_the_checker_imports_only_the_standard_library_flint_and_numpy():
    allowed = {*sys.stdlib_module_names, "flint", "numpy", ""}
    for path in (PACKAGE / "_checker").rglob("*.py"):
        for name in imports(path):
            assert name.split(".")[0] in allowed, f"{path.name} imports {name}"
            depth = len(path.relative_to(PACKAGE).parts) - 1
            assert len(name) - len(name.lstrip(".")) <= depth, f"{path.name} looks upwards"


def test_a_possessive_group_is_atomic():
    """Before Python 3.11.5, any other keeps what a round has matched before it fails."""
    for path in PACKAGE.rglob("*.py"):
        for line in path.read_text("utf-8").splitlines():
            assert len(re.findall(r"(?<!\\)\)[*+?]\+", line)) <= line.count("(?>"), line


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from exact_ssw._cli.main import main\n"
        "main(['--help'], standalone_mode=False)\n"
        "print({'numpy', 'sympy', 'galois', 'networkx', 'matplotlib'} & set(sys.modules))"
    )
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert output.stdout.endswith("set()\n")


@pytest.mark.parametrize("name", exact_ssw.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(exact_ssw, name).__doc__
