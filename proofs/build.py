"""Rebuild everything in this folder: ``python proofs/build.py``."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import networkx as nx

import exact_ssw as ssw
from exact_ssw._base.files import write_atomically
from exact_ssw._base.numbers import rational
from exact_ssw._questions.dimension.claimed import range_name
from exact_ssw._questions.formula.polynomials import polynomial_text
from exact_ssw._questions.formula.result import Formula

FOLDER = Path(__file__).parent
MOST_LINKS = 5
DIMS = (2, 3)

INTRODUCTION = """\
# Proofs

`python proofs/build.py` writes this page, the certificates and the identities.

- [reference_checker.py](reference_checker.py) is a second checker, to send along with a supplement.
- [identities.tex](identities.tex) derives the paper's identities, as `exact-ssw prove` does.
- `formulas/` proves the negativity N(p) of every simple connected network of up to 5 links, for
  white-noise links of dimension d = 2 or 3 and one visibility p. Verify a file with
  `exact-ssw check proofs/formulas/triangle-d2.json`.
- `thresholds/` proves the optimal threshold of the same networks in every dimension d.

Networks whose cut spaces agree under some matching of their links have the same N(p), so they share
one certificate, which is for the first of them. `exact-ssw compare --relabel` finds the matching.
A network is written as its links, with one digit a party.

## The reference checker

    python reference_checker.py certificate.json.gz

It is one file that needs only Python 3.11. It was written from the
[specification](../docs/certificates.md), and shares no code with the package. It prints the claim
and the network that it verified.

| Exit status | Meaning |
| --- | --- |
| 0 | The certificate is valid. |
| 1 | It is invalid. |
| 2 | The file cannot be read. |
| 3 | It is beyond this checker, and nothing is known of its claim. Use `exact-ssw check`. |

It takes certificates of the kind `negativity`, with error bars or joint outcomes, for up to 100
isotropic links and 65,536 patterns up to the classes of a symmetry. Any other field, rule or kind
is beyond it, as are the formulas and thresholds in this folder.

| Side | Rules |
| --- | --- |
| lower | `drop-links`; `witness` without profiles, `edge` without `connectivity`, `triangle` |
| upper | `omit-separable`; `decomposition`, `bridges`, `cut` on independent links |
"""

IN_EVERY_DIMENSION = """\
## Thresholds in every dimension

Let t = (d + 1)(1 − p)/(1 + (d² − 1)p). The network is GME if t is below the least positive root of
the polynomial, and a PPT mixture otherwise.
"""


@dataclass(frozen=True)
class Entry:
    """Networks that have one cut space, up to a matching of their links."""

    name: str
    networks: tuple[ssw.Network, ...]

    def file(self, dim: int) -> str:
        return f"formulas/{self.name}-d{dim}.json"

    @property
    def file_in_d(self) -> str:
        return f"thresholds/{self.name}.json"


def catalogue() -> list[Entry]:
    classes: list[list[ssw.Network]] = []
    graphs = (g for g in nx.graph_atlas_g() if 1 <= g.size() <= MOST_LINKS and nx.is_connected(g))
    for graph in sorted(graphs, key=lambda g: (g.size(), -g.order())):
        network = ssw.Network.from_networkx(graph)
        if (home := next((c for c in classes if _equivalent(c[0], network)), None)) is None:
            classes.append([network])
        else:
            home.append(network)
    return [Entry(_name(networks[0]), tuple(networks)) for networks in classes]


def formulas(entries: list[Entry]) -> dict[str, Formula]:
    return {
        entry.file(dim): ssw.formula(entry.networks[0].with_values(dim=dim))
        for entry in entries
        for dim in DIMS
    }


def thresholds(entries: list[Entry]) -> dict[str, ssw.ByDimension]:
    return {entry.file_in_d: ssw.threshold(entry.networks[0], dim="d") for entry in entries}


def readme(
    entries: list[Entry], results: dict[str, Formula], in_d: dict[str, ssw.ByDimension]
) -> str:
    lines = [
        INTRODUCTION,
        "## Thresholds",
        "",
        "N(p) is positive just above these visibilities.",
        "",
    ]
    lines += [_row("Cut space", "Networks", *(f"d = {d}" for d in DIMS)), _row(*["---"] * 4)]
    for entry in entries:
        networks = (" ".join(link.u + link.v for link in n.links) for n in entry.networks)
        starts = (results[entry.file(d)].to_dict()["pieces"][1]["from"] for d in DIMS)
        lines.append(_row(entry.name, ", ".join(f"`{n}`" for n in networks), *starts))
    lines += ["", IN_EVERY_DIMENSION, _row("Cut space", "For", "Polynomial"), _row(*["---"] * 3)]
    for file, result in in_d.items():
        for found in result.dimensions:
            assert found.root == 0, "the page speaks of the least root"
            cells = (
                range_name(found.first, found.last),
                f"`{found.to_dict()['coupling_polynomial']}`",
            )
            lines.append(_row(f"[{Path(file).stem}]({file})", *cells))
    lines += ["", "## Formulas", "", "N(p) is 0 before the first row. A row holds up to the next."]
    for file, result in results.items():
        lines += ["", f"### [{Path(file).stem}]({file})", "", *_formula_table(result)]
    return "\n".join(lines) + "\n"


def identities() -> str:
    return ssw.latex(ssw.prove())


def main() -> None:
    entries = catalogue()
    results, in_d, document = formulas(entries), thresholds(entries), identities()
    for file, result in (results | in_d).items():
        (FOLDER / file).parent.mkdir(exist_ok=True)
        result.certificate.save(FOLDER / file)
    write_atomically(FOLDER / "README.md", readme(entries, results, in_d))
    write_atomically(FOLDER / "identities.tex", document)


def _equivalent(a: ssw.Network, b: ssw.Network) -> bool:
    return len(a.links) == len(b.links) and ssw.compare(a, b, relabel=True).relation == "equal"


def _name(network: ssw.Network) -> str:
    bridges = len(list(nx.bridges(network.to_networkx())))
    rest, cycles = len(network.links) - bridges, len(network.links) - len(network.parties) + 1
    if not cycles:
        return f"tree-{bridges}"
    core = "diamond" if cycles > 1 else "triangle" if rest == 3 else f"ring-{rest}"
    return f"{core}-plus-{bridges}" if bridges else core


def _formula_table(result: Formula) -> Iterator[str]:
    yield _row("From p", "A root of", "N(p)")
    yield _row(*["---"] * 3)
    for piece in result.to_dict()["pieces"][1:]:
        polynomials = (map(rational, piece[key]) for key in ("minimal_polynomial", "coefficients"))
        yield _row(piece["from"], *(polynomial_text(tuple(c)) for c in polynomials))


def _row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"


if __name__ == "__main__":
    main()
