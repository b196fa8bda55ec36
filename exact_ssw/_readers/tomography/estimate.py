"""A two-qubit state and its error bar from coincidences, by least-squares linear inversion.

The inversion is linear in the frequencies, so it does not push the state towards entanglement as a
fit among positive matrices can (Schwemmer et al., arXiv:1310.8465). It may have a negative
eigenvalue. The repair is a twirl, which two parties can do locally, so it cannot favour GME.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact_ssw._network.matrices import Complex, Matrix
from exact_ssw._network.pairs import partial_transpose
from exact_ssw._network.rotations import BELL_BASIS, best_rotation
from exact_ssw._network.sources import MOST_NEGATIVE
from exact_ssw._readers.source import Source

Ket = tuple[complex, complex]
Floats = NDArray[np.float64]

_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_PRODUCTS = np.array([np.kron(a, b) / 4 for a in _PAULIS for b in _PAULIS])
_DECIMALS = 8
_FLOOR = 1e-7
"""The least eigenvalue that is left, so that rounding cannot make one negative."""
_WIDE = 0.05


class Count(NamedTuple):
    """The coincidences behind two analysers. ``exposure`` is in proportion to the pairs sent."""

    first: Ket
    second: Ket
    coincidences: float
    exposure: float = 1


def orthogonal(ket: Ket) -> Ket:
    return ket[1].conjugate(), -ket[0].conjugate()


class _Fit:
    """The estimate, and how it moves with each count."""

    def __init__(self, source: Source, counts: Sequence[Count]) -> None:
        kets = np.array([(count.first, count.second) for count in counts], dtype=complex)
        kets /= np.linalg.norm(kets, axis=2, keepdims=True)
        stokes = np.einsum("nsi,pij,nsj->nsp", kets.conj(), _PAULIS, kets).real
        # Rows with one setting are added up.
        _, first, setting = np.unique(stokes.round(3) + 0, True, True, axis=0)
        stokes, setting = stokes[first], setting.ravel()
        self.counts = np.bincount(setting, [count.coincidences for count in counts])
        self.exposures = np.bincount(setting, [count.exposure for count in counts])
        self.design = np.einsum("np,nq->npq", stokes[:, 0], stokes[:, 1]).reshape(-1, 16) / 4
        if (rank := np.linalg.matrix_rank(self.design, tol=5e-3)) < 16:
            raise source.error(
                f"too few settings: these {len(first)} fix {rank} of the 16 numbers of a state. "
                "Measure each pair of H, V, D and R at least, or give the link's visibilities"
            )
        self.groups = _bases(stokes)
        rates = self.counts / self.exposures
        self.totals = np.bincount(self.groups, rates)[self.groups]
        if not self.totals.all():
            raise source.error("a pair of bases has no coincidences at all")
        self.shares, self.inverse = rates / self.totals, np.linalg.pinv(self.design)
        self.trace = float(self.inverse[0] @ self.shares)
        if self.trace < 1e-6:
            raise source.error("these counts are far from those of any state")
        self.state = np.einsum("p,pij->ij", self.inverse @ self.shares / self.trace, _PRODUCTS)

    def weight(self, vector: Complex) -> tuple[float, float]:
        """⟨ψ|ρ|ψ⟩ and its standard deviation, to first order, for Poisson counts."""
        value = float(np.vdot(vector, self.state @ vector).real)
        parts = np.einsum("i,pij,j->p", vector.conj(), _PRODUCTS, vector).real
        slopes = (parts @ self.inverse - value * self.inverse[0]) / self.trace
        slopes -= np.bincount(self.groups, slopes * self.shares)[self.groups]
        slopes /= self.totals * self.exposures
        # A count of 0 does not show that its mean is 0.
        return value, math.sqrt(slopes**2 @ np.maximum(self.counts, 1))

    def misfit(self) -> float:
        """The largest gap between a share and the fit's, past five of its deviations."""
        gaps = np.abs(self.design @ self.inverse @ self.shares - self.shares)
        noise = np.sqrt(np.maximum(self.counts, 1)) / (self.totals * self.exposures)
        return float(gaps.max() - 5 * noise.max()) / self.trace


def _bases(stokes: Floats) -> NDArray[np.intp]:
    """Each setting's pair of bases, if all have their four outcomes. Or else all are one."""
    axes = stokes[..., 1:].round(2)
    keys = [tuple(max(tuple(axis), tuple(-axis)) for axis in pair) for pair in axes]
    sizes = Counter(keys)
    number = {key: place if {*sizes.values()} == {4} else 0 for place, key in enumerate(sizes)}
    return np.array([number[key] for key in keys])


def estimate(source: Source, counts: Sequence[Count]) -> tuple[Matrix, Fraction | None]:
    """The repaired estimate, and the error bar of its fidelity."""
    if not counts:
        raise source.error("found no coincidences")
    fit = _Fit(source, counts)
    target = best_rotation(fit.state).conj().ravel() / math.sqrt(2)
    fidelity, sigma = fit.weight(target)
    least, spread = fit.weight(np.linalg.eigh(fit.state)[1][:, 0])
    are_counts = fit.counts.max() > 1
    if least < -float(MOST_NEGATIVE) - 3 * spread * are_counts:
        raise source.error(
            f"these counts are far from those of any state: they give the eigenvalue {least:.3g}. "
            "Check the settings' labels, that R and L mean the same at both ends, and the times"
        )
    source.note(
        "estimated the state by least-squares linear inversion, with Poisson error bars and no "
        "accidentals subtracted"
    )
    if not fit.groups.any():
        source.note("some pairs of bases lack an outcome, so took the source's rate to be steady")
    if fit.misfit() > _WIDE:
        source.warn("no state fits these counts well: did the rate drift between the settings?")
    is_far = are_counts and least < -max(5 * spread, 0.01)
    if is_far and np.linalg.eigvalsh(partial_transpose(fit.state))[0] > least / 2:
        source.warn(
            f"the eigenvalue {least:.2g} is too low for counting noise, as if R and L were "
            "exchanged at one end. That would hide the entanglement"
        )
    if not are_counts:
        source.warn("these are shares, not counts, so the link gets no error bar from them")
    elif (fit.counts % 1).any():
        source.warn("some counts are not whole: the error bar takes them as raw counts")
    if are_counts and sigma > _WIDE:
        source.warn(f"few counts: the fidelity is {fidelity:.2f} ± {sigma:.2f}", kind="few counts")
    state = _repaired(source, fit.state, target, fidelity) if least < _FLOOR else fit.state
    bar = Fraction(math.ceil(min(sigma, 1) * 10**6), 10**6)
    return Matrix.rounded(state, _DECIMALS), bar if are_counts else None


def _repaired(source: Source, state: Complex, target: Complex, fidelity: float) -> Complex:
    """Mixed with as little as will do of its twirl, which is white noise of the same fidelity.

    Where that could lead to a verdict against GME, the estimate is left as it is. The link then
    repairs it for the lower bound alone.
    """
    least, projector = np.linalg.eigvalsh(state)[0], np.outer(target, target.conj())
    kept = min(fidelity, 1 - 6 * _FLOOR)  # Past 1 it takes white noise too, which is as local.
    twirled = kept * projector + (1 - kept) * (np.eye(4) - projector) / 3
    low, high = 0.0, 1.0
    for _ in range(30 * (kept == fidelity)):
        share = (low + high) / 2
        is_state = np.linalg.eigvalsh((1 - share) * state + share * twirled)[0] >= _FLOOR
        low, high = (low, share) if is_state else (share, high)
    mixed = np.asarray((1 - high) * state + high * twirled)
    if least < -_FLOOR and kept == fidelity and _may_rule_out_gme(mixed):
        if least < _FLOOR - MOST_NEGATIVE:
            raise source.error(
                f"too few counts: they give the eigenvalue {least:.2g}, and no repair of so much "
                "would speak for the link. Count for longer"
            )
        return state
    if least < -_FLOOR:
        source.note(
            f"the estimate has the eigenvalue {least:.2g}, so {100 * high:.3g}% of it was twirled "
            f"to white noise of fidelity {kept:.4g}. That is local, and cannot favour GME",
            kind="twirled",
        )
    return mixed


def _may_rule_out_gme(state: Complex) -> bool:
    """Of the states without full rank, only separable and Bell-diagonal ones get an upper bound
    that can be 0."""
    weights = BELL_BASIS.conj().T @ state @ BELL_BASIS
    is_diagonal = np.abs(weights - np.diag(weights.diagonal())).max() < _FLOOR
    return bool(is_diagonal or np.linalg.eigvalsh(partial_transpose(state))[0] > -_FLOOR)
