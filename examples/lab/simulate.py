"""Write the simulated records in this folder. They come from no experiment."""

from collections import Counter
from pathlib import Path

import numpy as np

from exact_ssw import read_network

HERE = Path(__file__).parent


def write(name, header, rows):
    lines = ["# Simulated by simulate.py for the links of network.csv, with white noise.", header]
    lines += [",".join(map(str, row)) for row in rows]
    (HERE / name).write_text("\n".join(lines) + "\n")


def main():
    rng = np.random.default_rng(0)
    links = read_network(HERE / "network.csv").links
    fidelities = np.array([float(link.fidelity) for link in links])
    # On qubits, a and b agree with this chance in each of the three settings.
    agreement = (1 + 2 * fidelities) / 3

    shape = (300, len(links))
    a = rng.integers(0, 2, shape)
    b = a ^ (rng.random(shape) >= agreement)
    rounds = np.stack([rng.integers(1, 4, shape), a, b], axis=2).reshape(len(a), -1)
    header = ",".join(f"setting{e},a{e},b{e}" for e in range(1, len(links) + 1))
    write("rounds.csv", header, rounds)

    failed = rng.random((2000, len(links))) >= fidelities
    counts = Counter("".join(map(str, row)) for row in failed.astype(int))
    write("bell_counts.csv", "pattern,count", sorted(counts.items()))

    passes = rng.binomial(200, agreement)
    rows = [(link.u, link.v, k, 200, "local") for link, k in zip(links, passes, strict=True)]
    write("passes.csv", "u,v,passes,trials,measurement", rows)


if __name__ == "__main__":
    main()
