"""The claim that coefficients in d are a witness of a stated scale, or none, on ranges of d."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from flint import fmpz_mpoly

from ..dimension.conditions import Condition, doubtful
from ..dimension.polynomials import ZERO, read_polynomial, read_quotient, show, times
from ..dimension.ranges import Proof
from ..fields import Json, Work, field, only_keys, require
from ..state import State, read_pattern


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    only_keys(claim, "denominator", "coefficients", "dimensions")
    vectors, lines = Proof(state, proof, work), []
    for name, stated in vectors.verify(claim, partial(conditions, *by_orbit(vectors, claim))):
        verdict = "no SSW"
        if stated["is_ssw"]:
            above, below = map(show, read_quotient(stated["scale"], work))
            verdict = f"an SSW, {'' if stated['normalised'] else 'not '}normalised for negativity: "
            verdict += f"the least s with −Tr(Wρ) ≤ s·N(ρ) is ({above})/({below})"
        lines.append(f"\n  for {name}: {verdict}")
    listed = f"{len(claim['coefficients']):,} listed coefficients"
    return f"for links of one dimension d, the observable with the {listed} is" + "".join(lines)


def by_orbit(proof: Proof, claim: Json) -> tuple[list[fmpz_mpoly], fmpz_mpoly]:
    """The coefficient of each orbit, over a denominator that is a square."""
    orbits, work = proof.orbits, proof.work
    unit, links = read_polynomial(claim.get("denominator"), work), len(orbits.state.links)
    w, sizes = [ZERO] * len(orbits.first), orbits.sizes()
    listed: Counter[int] = Counter()
    for pattern, text in field(claim, "coefficients", dict).items():
        orbit = orbits.of_pattern(read_pattern(pattern, links))
        value = times(read_polynomial(text, work), unit, work)
        require(not listed[orbit] or w[orbit] == value, "the coefficients lack the symmetry")
        w[orbit] = value
        listed[orbit] += 1
    whole = all(count == sizes[orbit] or not w[orbit] for orbit, count in listed.items())
    require(whole, "the coefficients lack the symmetry")
    return w, times(unit, unit, work)


def conditions(
    w: list[fmpz_mpoly], unit: fmpz_mpoly, proof: Proof, stated: Json, part: Json
) -> Iterator[Condition]:
    """The coefficients are ``w`` / ``unit``."""
    work = proof.work
    yield Condition("that the coefficients are defined", unit, strict=True)
    if is_ssw := field(stated, "is_ssw", bool):
        only_keys(stated, "is_ssw", "normalised", "scale")
        only_keys(field(stated, "scale", dict), "numerator", "denominator")
        above, below = read_quotient(stated["scale"], work)
        yield Condition("0 < the scale's denominator", below, strict=True)
        if field(stated, "normalised", bool):
            yield Condition("s ≤ 1", below - above)
        else:
            yield Condition("1 < s", above - below, strict=True)
        if not above:
            only_keys(part)
            yield from doubtful((Condition("0 ≤ w", x) for x in w), work)
            return
    y = proof.state(part)
    value = sum((times(x, mass, work) for x, mass in zip(w, y.by_orbit, strict=True)), ZERO)
    yield from y.conditions + y.signs
    yield Condition("Tr(Wρ) < 0", -value, strict=True)
    if not is_ssw:
        only_keys(stated, "is_ssw")
        only_keys(part, "state")
        yield Condition("that the state is PPT across its cut", -y.value)
        return
    only_keys(part, "state", "witness")
    r, scaled = proof.witness(part), times(above, unit, work)
    yield Condition("0 < s", above, strict=True)
    room = -times(value, below, work) - times(scaled, y.value, work)
    yield Condition("the scale times the state's negativity ≤ −Tr(Wρ)", room)
    yield from r.conditions
    common = times(below, r.denominator, work)
    gaps = (
        times(x, common, work) - times(least, scaled, work)
        for x, least in zip(w, r.by_orbit, strict=True)
    )
    yield from doubtful((Condition("s·max Mᵀr ≤ w", gap) for gap in gaps), work)
