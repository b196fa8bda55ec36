"""Parallel links as one noisier link. The proof is in docs/certificates/upper-rules.md."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

from flint import fmpq

from .. import program
from ..fields import Json, TooLarge, Work, field, indices, only_keys, probability, require, typed
from ..state import State
from .mixture import noise

MAX_BUNDLE = 100


def bundles_bound(state: State, step: Json, work: Work) -> fmpq:
    """0, if the network with one link for each bundle is a PPT mixture. No other value carries."""
    only_keys(step, "rule", "bundles", "step")
    inner = field(step, "step", dict)
    require(field(inner, "rule", str) == "decomposition", "the inner rule must be decomposition")
    value = program.decomposition_bound(one_link_each(state, step, work), inner, work)
    require(value == 0, "the decomposition of the bundled network is not PPT")
    return value


def one_link_each(state: State, step: Json, work: Work) -> State:
    """The first link of each bundle gets the bundle's fidelity, and the others vanish."""
    work.spend(1000 * len(state.links), "bundling links")
    t, links, listed = noise(state), dict(enumerate(state.links)), set[int]()
    for entry in field(step, "bundles", list):
        only_keys(typed(entry, dict, "a bundle"), "links", "fidelity")
        bundle = indices(field(entry, "links", list), len(t), "a bundle")
        if len(bundle) > MAX_BUNDLE:
            raise TooLarge(f"a bundle has more than {MAX_BUNDLE} links")
        require(len(set(bundle) - listed) == len(bundle), "a link is listed twice")
        listed.update(bundle)
        kinds = {(frozenset((links[e].u, links[e].v)), links[e].dim) for e in bundle}
        require(len(kinds) == 1, "a bundle must be parallel links of one dimension")
        f, d = probability(field(entry, "fidelity", str), "'fidelity'"), links[bundle[0]].dim
        require(d * f > 1, "the link of a bundle must be entangled")
        work.spend(1000 * len(bundle), "bundling links", f.height_bits() + 200 * len(bundle))
        tau = (1 - f) / ((d - 1) * f)
        require(stands_in([t[e] for e in bundle], tau, d), "the fidelity of a bundle is too low")
        links[bundle[0]] = replace(links[bundle[0]], fidelity=f)
        for e in bundle[1:]:
            del links[e]
    return replace(state, links=tuple(links.values()))


def stands_in(t: Sequence[fmpq], tau: fmpq, d: int) -> bool:
    """Whether one link of the noise τ < 1 can stand in for parallel links of the noise t."""
    c = fmpq(d - 1, d + 1)
    beta, betas = (1 - tau) / (1 + c), [(1 - x) / (1 + c) for x in t]
    epsilon = max(fmpq(0), (1 - prod((1 - 2 * c * b for b in betas), start=fmpq(1))) / 2 - c * beta)
    failed = prod(t, start=fmpq(1))
    odd = (prod((x + 2 * b for x, b in zip(t, betas, strict=True)), start=fmpq(1)) - failed) / 2
    return bool(tau * (odd + epsilon) <= beta * failed)
