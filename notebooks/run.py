"""Execute the notebooks. A cell that raises makes this fail.

    python notebooks/run.py              run them all, and change nothing
    python notebooks/run.py --refresh    store the new outputs too

Each runs in a scratch copy of this folder and of ``examples``, with this very interpreter.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

HERE = Path(__file__).resolve().parent


def execute(path: Path, scratch: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True)
    manager = client.km = client.create_kernel_manager()
    manager.kernel_spec.argv[0] = sys.executable
    if os.name == "posix":
        manager.transport, manager.ip = "ipc", str(scratch / "kernel")
    client.execute(cwd=scratch, cleanup_kc=True)
    notebook.metadata["language_info"] = {"name": "python"}
    text = nbformat.writes(notebook)
    for local in (scratch.parent, HERE.parent, Path(sys.prefix, "lib")):
        if str(local) in text:
            raise SystemExit(f"{path.name} shows the path {local} of this machine")
    return notebook


def main() -> None:
    parser = argparse.ArgumentParser(description="Execute the notebooks.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, all of them")
    parser.add_argument("--refresh", action="store_true", help="store the new outputs")
    arguments = parser.parse_args()
    for path in arguments.notebooks or sorted(HERE.glob("*.ipynb")):
        began = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(HERE.parent / "examples", Path(folder, "examples"))
            scratch = shutil.copytree(HERE, Path(folder, "notebooks"))
            try:
                notebook = execute(path, scratch)
            except CellExecutionError as error:
                raise SystemExit(f"{path.name} failed:\n{error}") from None
        if arguments.refresh:
            nbformat.write(notebook, path)
        print(f"{path.name}: ran in {time.monotonic() - began:.0f} s", flush=True)


if __name__ == "__main__":
    main()
