"""Imports point down the list of layers, and the checker stands alone."""

import ast
import subprocess
import sys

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
