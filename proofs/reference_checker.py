"""Verify an exact-ssw certificate of kind ``negativity``, with Python 3.11 and nothing else.

    python reference_checker.py CERTIFICATE.json[.gz]

The exit status is 0 if the certificate is valid, 1 if it is invalid, 2 if it cannot be read, and 3
if it is beyond this checker, which says nothing about its claim. The format and the lemmas behind
each rule are in docs/certificates of exact-ssw. All arithmetic is in fractions.
"""

import gzip
import json
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import compress, pairwise, product
from math import comb, prod
from pathlib import Path
from typing import Any

MOST_LINKS, MOST_PATTERNS = 100, 2**16
ZERO, ONE = Fraction(0), Fraction(1)
Counts = tuple[int, ...]  # A set of links, by how many it holds of each link or class of links
Vector = dict[Counts, Fraction]


class Invalid(Exception):
    """The proof does not establish the claim."""


class Beyond(Exception):
    """The certificate is too large, or holds something that this checker does not know."""


# Reading. A field that is not asked for by name stops the checker, so none is ever ignored.


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Invalid(reason)


def typed(value: Any, kind: type) -> Any:
    require(type(value) is kind, f"{value!a:.60} is no {kind.__name__}")
    return value


def fields(data: Any, required: str, **optional: Any) -> list[Any]:
    """Return the values of the required fields, and then those of the optional ones."""
    if unknown := typed(data, dict).keys() - {*required.split(), *optional}:
        raise Beyond(f"it has the field {min(unknown)!a}")
    require(data.keys() >= set(required.split()), f"an object needs the fields: {required}")
    require(None not in data.values(), "a field is null")
    return [data.get(name, optional.get(name)) for name in (*required.split(), *optional)]


def rational(text: Any) -> Fraction:
    require(re.fullmatch("-?[0-9]+(/0*[1-9][0-9]*)?", typed(text, str)), f"{text!a} is no rational")
    return Fraction(text)


def probability(text: Any) -> Fraction:
    require(0 <= rational(text) <= 1, f"{text} is not in [0, 1]")
    return rational(text)


def among(items: Any, allowed: Sequence[Any], kind: type = int) -> list[Any]:
    require(all(typed(i, kind) in allowed for i in typed(items, list)), f"{items!a} is amiss")
    return list(items)


# The network


@dataclass(frozen=True)
class Link:
    u: str
    v: str
    dim: int
    fidelity: Fraction | None
    sigma: Fraction

    @property
    def f(self) -> Fraction:
        if self.fidelity is None:
            raise Invalid("a link has no fidelity")
        return self.fidelity


@dataclass(frozen=True)
class Network:
    parties: list[str]
    links: list[Link]
    outcomes: Vector | None

    def patterns(self, classes: list[list[int]] | None = None) -> Vector:
        """Return the probability that so many links of each class have failed; by default p_F."""
        classes = classes or [[e] for e in range(len(self.links))]
        if prod(len(c) + 1 for c in classes) > MOST_PATTERNS:
            raise Beyond(f"it needs over {MOST_PATTERNS} patterns")
        if self.outcomes is not None:
            given = self.outcomes.items()
            return total((tuple(sum(permuted(F, c)) for c in classes), p) for F, p in given)
        p: Vector = {(): ONE}
        for c in classes:
            p = {(*F, 0): x for F, x in p.items()}
            for f in (self.links[e].f for e in c):
                failed = [((*F[:-1], F[-1] + 1), x * (1 - f)) for F, x in p.items()]
                p = total([(F, x * f) for F, x in p.items()] + failed)
        return p

    def cut(self, side: Sequence[str]) -> Counts:
        return tuple(int((e.u in side) != (e.v in side)) for e in self.links)

    def walk(self, start: str, crossing: Counts) -> dict[str, int]:
        """Give a side to each party that can be reached, changing sides on the crossing links."""
        side, queue = {start: 0}, [start]
        for party in queue:
            for e, k in zip(self.links, crossing, strict=True):
                if party in (e.u, e.v) and (other := e.u if party == e.v else e.v) not in side:
                    side[other] = side[party] ^ k
                    queue.append(other)
        return side

    def is_cut(self, links: Counts) -> bool:
        side: dict[str, int] = {}
        for party in self.parties:
            side |= {} if party in side else self.walk(party, links)
        return self.cut([party for party in side if side[party]]) == links

    def dims(self, links: Iterable[int]) -> list[int]:
        return [e.dim for e in compress(self.links, links)]

    def keep(self, kept: Sequence[bool]) -> "Network":
        outcomes = self.outcomes and total(
            (tuple(compress(F, kept)), p) for F, p in self.outcomes.items()
        )
        return Network(self.parties, list(compress(self.links, kept)), outcomes)

    def at(self, sigmas: Fraction) -> "Network":
        """Move every fidelity by so many error bars."""
        require(self.outcomes is None, "joint outcomes have no error bars")
        moved = ((e, e.f + sigmas * e.sigma) for e in self.links)
        return replace(self, links=[replace(e, fidelity=min(max(f, ZERO), ONE)) for e, f in moved])


def total(terms: Iterable[tuple[Counts, Fraction]]) -> Vector:
    sums: Vector = defaultdict(Fraction)
    for key, term in terms:
        sums[key] += term
    return dict(sums)


def read_network(data: Any) -> Network:
    listed, isolated, outcomes = fields(data, "links", isolated=[], outcomes=None)
    if len(typed(listed, list)) > MOST_LINKS:
        raise Beyond(f"it has over {MOST_LINKS} links")
    links = []
    for link in listed:
        u, v, dim, f, sigma = fields(link, "u v dim", fidelity=None, sigma="0")
        require(typed(u, str) != typed(v, str) and typed(dim, int) >= 2, "a link is malformed")
        links.append(Link(u, v, dim, None if f is None else probability(f), probability(sigma)))
    parties = [*dict.fromkeys(party for e in links for party in (e.u, e.v))]
    parties += [typed(party, str) for party in typed(isolated, list)]
    require(2 <= len(parties) == len(set(parties)), "there are too few parties, or one is repeated")
    if outcomes is not None:
        digits = f"[01]{{{len(links)}}}"
        require(all(re.fullmatch(digits, F) for F in typed(outcomes, dict)), "a pattern is amiss")
        outcomes = {tuple(map(int, F)): probability(p) for F, p in outcomes.items()}
        require(sum(outcomes.values()) == 1, "the outcomes do not sum to 1")
    return Network(parties, links, outcomes)


# The linear program: program.md


class Symmetry:
    """A group G of permutations of the links, checked to keep all dimensions and cuts."""

    def __init__(self, data: Any, network: Network) -> None:
        classes, generators = fields(data, "classes generators")
        places = range(len(network.links))
        classes = [among(c, places) for c in typed(classes, list)]
        self.generators = [among(g, range(len(classes))) for g in typed(generators, list)]
        self.sizes = tuple(map(len, classes))
        order = [e for c in classes for e in c]
        require(order and all(classes) and sorted(order) == list(places), "a class is amiss")
        moves = [{a: b, b: a} for c in classes for a, b in pairwise(c)]
        for g in generators:
            require(sorted(g) == list(range(len(classes))), f"{g} is no permutation")
            require(permuted(self.sizes, g) == self.sizes, f"{g} changes the size of a class")
            moves.append(dict(zip(order, (e for c in g for e in classes[c]), strict=True)))
        self.moves = [[move.get(e, e) for e in places] for move in moves]
        dims = tuple(e.dim for e in network.links)
        stars = [network.cut([party]) for party in network.parties]
        for move in self.moves:  # Every cut is a sum, mod 2, of the cuts around single parties.
            require(permuted(dims, move) == dims, "a symmetry changes a dimension")
            require(all(network.is_cut(permuted(K, move)) for K in stars), "a symmetry loses a cut")
        self.dims = [dims[c[0]] for c in classes]
        p = network.patterns(classes)
        self.orbit: dict[Counts, Counts] = {}  # An orbit goes by its first member
        self.cuts = set()
        for counts in up_to(self.sizes):
            if counts not in self.orbit:
                self.orbit |= dict.fromkeys(reached([counts], generators), counts)
                first = {e for c, k in zip(classes, counts, strict=True) for e in c[:k]}
                if first and network.is_cut(tuple(int(e in first) for e in places)):
                    self.cuts.add(counts)
        self.mass = total((self.orbit[counts], x) for counts, x in p.items())

    def entry(self, inside: Counts, outside: Counts) -> Counts:
        """Return the orbit to which an entry of a block belongs."""
        return self.orbit[tuple(i + j for i, j in zip(inside, outside, strict=True))]

    def room(self, cut: Counts) -> list[Counts]:
        """Return all counts that fit outside a cut."""
        return up_to(n - k for n, k in zip(self.sizes, cut, strict=True))

    def read_cuts(self, data: Any) -> dict[Counts, dict[Counts, Vector]]:
        """Return the listed values, by cut, by failed links outside it, and by counts inside it."""
        cuts: dict[Counts, dict[Counts, Vector]] = {}
        unlisted = set(self.cuts)
        for cut, blocks in (fields(item, "cut blocks") for item in typed(data, list)):
            cut = tuple(among(cut, range(MOST_LINKS + 1)))
            require(self.orbit.get(cut) in unlisted, f"{cut} is no cut, or is listed twice")
            unlisted.remove(self.orbit[cut])
            cuts[cut], free = {}, set(self.room(cut))
            for block in typed(blocks, list):
                outside, text, unit = fields(block, "outside values", unit="1")
                outside = tuple(among(outside, range(MOST_LINKS + 1)))
                require(outside in free, f"{outside} is no block, or is listed twice")
                free.remove(outside)
                values = [rational(unit) * rational(x) for x in typed(text, str).split(" ")]
                require(len(values) == len(up_to(cut)), "a block has the wrong length")
                cuts[cut][outside] = dict(zip(up_to(cut), values, strict=True))
        return cuts

    def transpose(self, cut: Counts, block: Vector, adjoint: bool = False) -> Vector:
        """Multiply a block by M_K, or by the transpose of that matrix, one class at a time."""
        for c, (k, d) in enumerate(zip(cut, self.dims, strict=True)):
            block = total(
                ((*at[:c], n, *at[c + 1 :]), x * krawtchouk(d, k, s, i))
                for at, x in block.items()
                for n in range(k + 1)
                for s, i in [(at[c], n) if adjoint else (n, at[c])]
            )
        return block


@cache
def krawtchouk(d: int, k: int, s: int, i: int) -> Fraction:
    """Return the coefficient of x^s in ((d + 1) − (d − 1)x)^(k − i) (1 + x)^i / 2^k."""
    terms = (
        comb(k - i, a) * (1 - d) ** a * (d + 1) ** (k - i - a) * comb(i, s - a)
        for a in range(min(s, k - i) + 1)
    )
    return Fraction(sum(terms), 2**k)


def up_to(most: Iterable[int]) -> list[Counts]:
    return list(product(*(range(n + 1) for n in most)))


def permuted(items: Sequence[Any], permutation: Sequence[int]) -> tuple[Any, ...]:
    return tuple(items[i] for i in permutation)


def reached(start: Iterable[Counts], generators: list[list[int]]) -> set[Counts]:
    found = new = set(start)
    while new := {permuted(counts, g) for counts in new for g in generators} - found:
        found = found | new
    return found


def witness(step: Any, network: Network) -> Fraction:
    """If 0 ≤ r_K ≤ 1 and w ≥ M_Kᵀ r_K for every cut K, then N ≥ −Σ p_F w_F."""
    _, symmetry, listed = fields(step, "rule symmetry cuts")
    G = Symmetry(symmetry, network)
    cuts = G.read_cuts(listed)
    require(len(cuts) == len(G.cuts), "the witness leaves out a cut")
    w: Vector = {}
    for cut, blocks in cuts.items():
        require(all(0 <= x <= 1 for r in blocks.values() for x in r.values()), "r is not in [0, 1]")
        served = reached(blocks, [g for g in G.generators if permuted(cut, g) == cut])
        q = dict.fromkeys(set(G.room(cut)) - served, dict.fromkeys(up_to(cut), ZERO))
        q |= {outside: G.transpose(cut, r, adjoint=True) for outside, r in blocks.items()}
        for outside, block in q.items():
            for inside, x in block.items():
                orbit = G.entry(inside, outside)
                w[orbit] = max(x, w.get(orbit, x))
    return -sum((mass * w[orbit] for orbit, mass in G.mass.items()), ZERO)


def decomposition(step: Any, network: Network) -> Fraction:
    """If y_K ≥ 0 and Σ y_K = p, then N is at most the negative parts of all M_K y_K."""
    _, symmetry, listed, shares = fields(step, "rule symmetry cuts", shares=False)
    G, cost, terms = Symmetry(symmetry, network), ZERO, []
    if p := network.outcomes:
        kept = (p.get(permuted(F, move), 0) == p[F] for move in G.moves for F in p)
    else:
        f = tuple(e.f for e in network.links)
        kept = (permuted(f, move) == f for move in G.moves)
    require(all(kept), "the state does not share the symmetry")
    typed(shares, bool)
    for cut, blocks in G.read_cuts(listed).items():
        for outside, y in blocks.items():
            if shares:
                y = {i: x * G.mass.get(G.entry(i, outside), 0) for i, x in y.items()}
            require(min(y.values()) >= 0, "a part of the decomposition is negative")
            terms += [(G.entry(i, outside), x) for i, x in y.items()]
            cost -= sum(x for x in G.transpose(cut, y).values() if x < 0)
    missing = total([*G.mass.items(), *((orbit, -x) for orbit, x in terms)])
    require(not any(missing.values()), "the parts do not sum to the state")
    return cost


# The closed forms that stand in for the program: lower-rules.md and upper-rules.md


def margins(network: Network, links: Counts) -> Iterator[Fraction]:
    """Yield the margin E of some links, for each pattern of the others."""
    terms = []
    for F, p in network.patterns().items():
        if dims := network.dims(i and e for i, e in zip(F, links, strict=True)):
            p *= -Fraction(max(dims) + 1, (max(dims) - 1) * prod(d + 1 for d in dims))
        terms.append((tuple(compress(F, (not e for e in links))), p))
    return (x * (min(network.dims(links)) - 1) / 2 for x in total(terms).values())


def edge(step: Any, network: Network) -> Fraction:
    fields(step, "rule")
    return next(margins(network, (1,) * len(network.links)))


def triangle(step: Any, network: Network) -> Fraction:
    fields(step, "rule")
    stars = sorted(network.cut([party]) for party in network.parties)
    require(stars == [(0, 1, 1), (1, 0, 1), (1, 1, 0)], "the network is no triangle")
    p, D = network.patterns(), prod(sorted(e.dim for e in network.links)[:2])
    return Fraction(D * p.get((0, 0, 0), 0) + p.get((1, 1, 1), 0) - 1, 2)


def bridges(step: Any, network: Network) -> Fraction:
    fields(step, "rule")
    places = range(len(network.links))
    links = tuple(network.is_cut(tuple(int(e == i) for i in places)) for e in places)
    require(any(links), "the network has no bridge")
    return sum((E for E in margins(network, links) if E > 0), ZERO)


def cut(step: Any, network: Network) -> Fraction:
    sides = [among(s, network.parties, str) for s in typed(fields(step, "rule sides")[1], list)]
    require(sides and all(0 < len(set(s)) < len(network.parties) for s in sides), "a side is amiss")
    cuts = [network.cut(side) for side in sides]
    if not all(map(any, cuts)):
        return ZERO
    if network.outcomes is not None:
        raise Beyond("it uses the rule 'cut' on joint outcomes")
    norms = [max(1, e.dim * e.f) for e in network.links]
    return Fraction(min(prod(compress(norms, K)) for K in cuts) - 1, 2)


# Changes of the network. The first never raises N, and the second never lowers it.


def drop_links(step: Any, network: Network) -> Network:
    dropped = among(fields(step, "rule links")[1], range(len(network.links)))
    return network.keep([e not in dropped for e in range(len(network.links))])


def omit_separable(step: Any, network: Network) -> Network:
    fields(step, "rule")
    require(network.outcomes is None, "omit-separable needs independent links")
    return network.keep([e.f * e.dim > 1 for e in network.links])


# The claim: negativity.md

LOWER = {"drop-links": drop_links}, {"witness": witness, "edge": edge, "triangle": triangle}
UPPER = (
    {"omit-separable": omit_separable},
    {"decomposition": decomposition, "cut": cut, "bridges": bridges},
)


def follow(chain: Any, network: Network, side: tuple[dict[str, Any], dict[str, Any]]) -> Fraction:
    """Return the bound that a chain gives: changes of the network, and then a number."""
    if side is LOWER and chain == []:
        return ZERO
    rules = [typed(typed(step, dict).get("rule"), str) for step in typed(chain, list)]
    if unknown := set(rules).difference(*LOWER, *UPPER):
        raise Beyond(f"it uses the rule {min(unknown)!a}")
    changes, ends = side
    require(rules and set(rules[:-1]) <= set(changes) and rules[-1] in ends, "a step is misplaced")
    for step in chain[:-1]:
        network = changes[step["rule"]](step, network)
    joined = network.walk(network.parties[0], (0,) * len(network.links))
    require(side is UPPER or len(joined) == len(network.parties), "the network is not connected")
    return max(ZERO, ends[rules[-1]](chain[-1], network))


def verify(document: Any) -> list[str]:
    """Return what a certificate proves, in words. Raise Invalid or Beyond if it does not."""
    name, version, kind, *parts = fields(document, "format version kind network claim proof")
    require(name == "exact-ssw-certificate", "this is no certificate")
    if (typed(version, int), kind) != (1, "negativity"):
        raise Beyond(f"it is of version {version} and kind {kind!a}")
    worse = better = network = read_network(parts[0])
    claim = fields(parts[1], "verdict lower upper", sigmas=None, gme_up_to_sigmas=None)
    verdict, low, high, K, M = claim
    lower, upper, margin = fields(parts[2], "lower upper", gme_up_to_sigmas=None)
    lines = [f"{verdict}: {low} <= N <= {high}"]
    if K is not None:
        require(rational(K) >= 0, "sigmas is negative")
        worse, better = network.at(-rational(K)), network.at(rational(K))
        lines.append(f"These bounds hold with every fidelity within {K} times its sigma.")
    if M is not None or margin is not None:
        require(rational(M) >= 0, "gme_up_to_sigmas is negative")
        require(follow(margin, network.at(-rational(M)), LOWER), "gme_up_to_sigmas is not proven")
        lines.append(f"N > 0 with every fidelity up to {M} times its sigma lower.")
    low, high = rational(low), rational(high)
    least, most = follow(lower, worse, LOWER), follow(upper, better, UPPER)
    require(0 <= low <= least and most <= high, f"the proof gives {least} <= N <= {most}")
    fits = {
        "gme": low > 0,
        "inconclusive": low == 0 < high,
        "ppt-mixture": high == 0,
        "biseparable": high == 0 and upper[-1]["rule"] == "cut",
    }
    require(fits.get(typed(verdict, str)), f"the verdict {verdict!a} does not follow")
    return lines + describe(network)


def describe(network: Network) -> list[str]:
    lines = ["N is for white noise. The lower bound holds for any state with the same outcomes."]
    lines.append(f"The parties are {', '.join(map(ascii, network.parties))}, with these links:")
    for e in network.links:
        values = f", independent, fidelity {e.fidelity}, sigma {e.sigma}"
        lines.append(f"  {e.u!a} - {e.v!a}: dim {e.dim}{'' if network.outcomes else values}")
    for F, p in (network.outcomes or {}).items():
        lines.append(f"  pattern {''.join(map(str, F))} (1 is a failed link): probability {p}")
    return lines


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("an object repeats a key")
    return dict(pairs)


def main(arguments: list[str]) -> int:
    try:
        (path,) = arguments
        data = Path(path).read_bytes()
        text = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        document = json.loads(text, object_pairs_hook=without_repeats)
    except (OSError, EOFError, ValueError, RecursionError, zlib.error) as error:
        print(f"UNREADABLE: {error}. Give the name of one certificate.")
        return 2
    try:
        print("VALID.", "\n".join(verify(document)))
    except Invalid as error:
        print(f"INVALID: {error}.")
        return 1
    except Beyond as error:
        print(f"NOT CHECKED: {error}, which is beyond this checker. Use `exact-ssw check`.")
        return 3
    return 0


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    sys.exit(main(sys.argv[1:]))
