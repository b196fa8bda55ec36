"""The command runs where neither the installed packages nor the home can be written."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and a home in HOME")
def test_it_certifies_and_plots_with_no_folder_for_a_cache(tmp_path):
    # Permissions do not stop root, but a file in the place of each folder stops everybody.
    site = tmp_path / "site"
    for name in ("exact_ssw", "galois"):
        source = Path(importlib.util.find_spec(name).origin).parent
        caches = shutil.ignore_patterns("__pycache__")
        shutil.copytree(source, site / name, copy_function=os.symlink, ignore=caches)
    for package in list(site.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "NUMBA_", "MPL"))}
    script = """
import sys, exact_ssw as ssw, exact_ssw._program.kernels as kernels
assert "site" in kernels.__file__.split("/")
print(ssw.cut_space("triangle").tolist())
result = ssw.certify(ssw.read_network("complete:4", fidelity="0.85"))
assert "igraph" in sys.modules and "matplotlib" not in sys.modules
ssw.plot(result, "ring.png")
print(result.verdict, result.exact)
"""
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=kept | {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.stdout == "[[1, 0, 1], [0, 1, 1]]\ngme True\n", done.stderr
    assert (tmp_path / "ring.png").read_bytes().startswith(b"\x89PNG")
