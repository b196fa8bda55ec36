"""The thresholds of network files side by side, as the Markdown table of docs/thresholds.md.

    python -m benchmarks.zoo FILE...

Links are taken to be qubit pairs, and a network in pieces is cut down to its largest component.
"""

import sys
import time
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from pathlib import Path

import exact_ssw as ssw
from benchmarks.measure import print_header, print_row

SECONDS = 120

COLUMNS = (
    "Network",
    "Parties",
    "Links",
    "Fidelity witness",
    "E witness",
    "B(G) witness",
    "Best proven",
    "PPT mixture up to",
    "Gap",
)


def six_places(decimal: str, rounding: str) -> Decimal:
    return Decimal(decimal).quantize(Decimal("0.000001"), rounding)


def row(path: Path) -> list[object]:
    network = ssw.read_network(path, dim=2).largest_component()
    start = time.monotonic()
    answer = ssw.threshold(network, time_limit=SECONDS).to_dict()
    print(f"{path.name}: {time.monotonic() - start:.1f} s", *answer["notes"], file=sys.stderr)
    above = {m["method"]: six_places(m["gme_above"], ROUND_CEILING) for m in answer["methods"]}
    best, up_to = above[answer["method"]], six_places(answer["ppt_mixture_up_to"], ROUND_FLOOR)
    return [
        path.stem.capitalize(),
        answer["parties"],
        answer["links"],
        *(above.get(method, "–") for method in ("fidelity", "edge", "cut-space")),
        f"{best} ({answer['method']})",
        up_to,
        "none" if answer["optimal"] else f"{best - up_to:.4f}",
    ]


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] in ("-h", "--help"):
        sys.exit(__doc__)
    print_header(*COLUMNS)
    for name in sys.argv[1:]:
        print_row(row(Path(name)))


if __name__ == "__main__":
    main()
