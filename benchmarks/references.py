"""The whole command on every exact reference value, and ``--help``.

python -m benchmarks.references
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import EXACT_SSW, measure

VALUES = Path(__file__).parents[1] / "tests" / "data" / "reference_values.json"


def main() -> None:
    groups, runs = json.loads(VALUES.read_text()), {}
    with tempfile.TemporaryDirectory() as folder:
        table, outcomes = Path(folder, "network.csv"), Path(folder, "outcomes.json")
        for case in groups["negativity"] + groups["correlated"]:
            header = ["u", "v", "fidelity", "dim"][: len(case["links"][0])]
            table.write_text(
                "".join(",".join(map(str, r)) + "\n" for r in [header, *case["links"]])
            )
            words = ["certify", table, "--json"]
            if "outcomes" in case:
                outcomes.write_text(json.dumps(case["outcomes"]))
                words += ["--outcomes", outcomes, "--dim", case["dim"]]
            runs[case["name"]] = run = measure([*EXACT_SSW, *words])
            answer = json.loads(run.output)
            if not answer["lower"] == answer["upper"] == case["negativity"]:
                sys.exit(f"{case['name']}: expected {case['negativity']}, found {answer}")
    name, slowest = max(runs.items(), key=lambda item: item[1].seconds)
    print(f"All {len(runs)} values are exact. Slowest: {name}, {slowest.seconds:.1f} s.")
    print(f"Most memory: {max(run.megabytes for run in runs.values()):.0f} MB.")
    times = sorted(measure([*EXACT_SSW, "--help"]).seconds for _ in range(9))
    print(f"--help: {times[4]:.2f} s, the median of 9.")


if __name__ == "__main__":
    main()
