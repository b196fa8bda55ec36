"""Print each dependency, Dask too, pinned to the lower bound that pyproject.toml gives it."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    name, lowest = requirement.split(">=")
    print(f"{name}=={lowest}")
