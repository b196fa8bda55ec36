"""Both ends of the negativity of meshed networks of qubits, with default options.

    python -m benchmarks.meshes [--equal | --scattered] [NETWORK...]

A network is the Topology Zoo's file of Surfnet or Interoute, or grid:10x10 or grid:30x30. With
none, the grids are run. Scattered links fail with a chance from 0.5 to 1.5 times 1 − f.
"""

import argparse
import csv
import json
import tempfile
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from random import Random

import exact_ssw as ssw
from benchmarks.measure import EXACT_SSW, measure, print_header, print_row
from exact_ssw._base.numbers import decimal_text

FIDELITIES = {
    "Surfnet": ("0.99", "0.97", "0.95"),
    "Interoute": ("0.99", "0.97"),
    "grid:10x10": ("0.97", "0.95"),
    "grid:30x30": ("0.9625",),
}


def write_links(network: ssw.Network, fidelity: str, spread: int, path: Path) -> None:
    """Each chance to fail is moved by up to ``spread`` per cent."""
    rng, error = Random(1), 1 - Decimal(fidelity)
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["u", "v", "fidelity"])
        for link in network.links:
            table.writerow([link.u, link.v, 1 - error * (100 + rng.randint(-spread, spread)) / 100])


def measured(links: Path, certificate: Path) -> list[str]:
    run = measure([*EXACT_SSW, "certify", links, "--json", "--output", certificate])
    check = measure([*EXACT_SSW, "check", certificate])
    answer = json.loads(run.output)
    lower, upper = Fraction(answer["lower"]), Fraction(answer["upper"])
    return [
        decimal_text(lower, 3, "down"),
        decimal_text(upper, 3, "up"),
        decimal_text(upper / lower, 2, "up") if lower else "–",
        answer["method"],
        f"{run.seconds:.1f} s",
        f"{run.megabytes:.0f} MB",
        f"{check.seconds:.1f} s",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=["grid:10x10", "grid:30x30"])
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--equal", dest="spreads", action="store_const", const=[0])
    only.add_argument("--scattered", dest="spreads", action="store_const", const=[50])
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.networks if Path(name).stem not in FIDELITIES]:
        parser.error(f"{unknown[0]} is none of {', '.join(FIDELITIES)}")
    print_header(
        "Network", "Fidelity", "Links", "N ≥", "N ≤", "Ratio", "Witness", "Time", "Memory", "Check"
    )
    with tempfile.TemporaryDirectory() as folder:
        links, certificate = Path(folder, "links.csv"), Path(folder, "certificate.json")
        for source in arguments.networks:
            name, network = Path(source).stem, ssw.read_network(source)
            for fidelity in FIDELITIES[name]:
                for spread in arguments.spreads or (0, 50):
                    write_links(network, fidelity, spread, links)
                    kind = "scattered" if spread else "equal"
                    print_row([name, fidelity, kind, *measured(links, certificate)])


if __name__ == "__main__":
    main()
