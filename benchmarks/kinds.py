"""Time and peak memory of ``certify`` on links that are not isotropic.

    python -m benchmarks.kinds [WORD...]

With words, only the rows whose title has one of them are run. A time is that of a whole process:
start-up, making the links, the search and the check.
"""

import json
import sys
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np

import exact_ssw as ssw
from benchmarks.measure import measure, print_header, print_row

Pairs = list[tuple[int, int]]
Describe = Callable[[np.random.Generator], dict[str, object]]


def bell(rng: np.random.Generator) -> dict[str, object]:
    errors = rng.multinomial(rng.integers(60, 160), rng.dirichlet([4, 1, 1])).tolist()
    return {"bell": [Fraction(x, 1000) for x in rng.permutation([1000 - sum(errors), *errors])]}


def dephased(rng: np.random.Generator) -> dict[str, object]:
    return {"bell": ["0.6", "0.4", 0, 0]}


def matrix(noise: float, d: int = 2) -> Describe:
    """Unequal Schmidt coefficients in random bases, mixed with a random state."""

    def describe(rng: np.random.Generator) -> dict[str, object]:
        def gaussian(size: int) -> np.ndarray:
            return rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))

        first, second = (np.linalg.qr(gaussian(d))[0] for _ in range(2))
        pure, root = (first * np.linspace(1, 0.8, d) @ second).ravel(), gaussian(d * d)
        parts = np.outer(pure, pure.conj()), root @ root.conj().T
        pure_state, other = (part / np.trace(part).real for part in parts)
        return {"state": (1 - noise) * pure_state + noise * other}

    return describe


def path(links: int) -> Pairs:
    return list(nx.path_graph(links + 1).edges)


TRIANGLE = [(0, 1), (1, 2), (2, 0)]
CASES: dict[str, tuple[Pairs, Describe]] = {
    "5 Bell-diagonal links: path": (path(5), bell),
    "5 Bell-diagonal links: ring": ([*path(4), (4, 0)], bell),
    "5 Bell-diagonal links: diamond": ([*TRIANGLE, (0, 3), (1, 3)], bell),
    "5 Bell-diagonal links: ring of 4 plus 1": ([*path(4), (3, 0)], bell),
    "5 Bell-diagonal links: triangle plus 2": ([*TRIANGLE, (0, 3), (1, 4)], bell),
    "Density matrices: complete graph of 4": (list(combinations(range(4), 2)), matrix(0.15)),
    "100 density matrices: 4-regular graph": (
        list(nx.random_regular_graph(4, 50, seed=1).edges),
        matrix(0.08),
    ),
    "100 density matrices: path": (path(100), matrix(0.005)),
    "Density matrices of d = 8: triangle": (TRIANGLE, matrix(0.3, 8)),
    "1,000 purely dephased links at f = 0.6: path": (path(1000), dephased),
}


def answer(title: str) -> dict[str, object]:
    (pairs, describe), rng = CASES[title], np.random.default_rng(1)
    result = ssw.certify(ssw.Network(ssw.Link(u, v, **describe(rng)) for u, v in pairs))
    program = result.to_dict().get("normal_form") or result.to_dict()
    low, high = Fraction(program["lower"]), Fraction(program["upper"])
    gap = "exact" if low == high else f"{float(1 - low / high):.1g}"
    return {"answer": repr(result).removeprefix("<Certification: ")[:-1], "gap": gap}


def main(words: list[str]) -> None:
    if words[:1] == ["--one"]:
        print(json.dumps(answer(words[1])))
        return
    print_header("Links", "Answer", "Relative gap in the program", "Seconds", "MB")
    for title in CASES:
        if not words or any(word in title for word in words):
            run = measure([sys.executable, "-m", "benchmarks.kinds", "--one", title], limit=120)
            found = {"answer": "stopped", "gap": ""} if run.stopped else json.loads(run.output)
            print_row([title, *found.values(), f"{run.seconds:.1f}", f"{run.megabytes:.0f}"])


if __name__ == "__main__":
    main(sys.argv[1:])
