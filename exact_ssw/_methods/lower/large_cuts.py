"""One term for all large cuts, so that a witness's scale need not grow with the largest.

The term I/2^(c+1) serves every cut of more than c qubit links. The scale then grows only up to c.
"""

import math

from flint import arb, fmpq

from exact_ssw._base.bound import Step


def logarithm(value: fmpq) -> float:
    """Also of a number that is too small for a float."""
    return float(arb(value).log())


def best_count(log_margin: float, growth: float, most: int) -> tuple[int, float]:
    """The c with the largest (margin − 2^−(c+1)) / growth^c, and the logarithm of that.

    No cut has more than ``most`` qubit links, so that count needs no term. The growth is over 1.
    """
    found = [(log_margin - most * math.log(growth), most)]
    power = math.log2(growth)
    ideal = -math.log2(power / (1 + power)) - log_margin / math.log(2) - 1
    for count in (max(1, math.floor(ideal)), max(1, math.ceil(ideal))):
        if count < most and (part := -(count + 1) * math.log(2) - log_margin) < -1e-3:
            gain = log_margin + math.log1p(-math.exp(part)) - count * math.log(growth)
            found.append((gain, count))
    gain, count = max(found)
    return count, gain


def identity_term(step: Step, dims: list[int]) -> fmpq:
    """The coefficient of I in the witness of this step."""
    count = step.get("most_qubits", len(dims))
    return fmpq(1, 2 ** (count + 1)) if count < dims.count(2) else fmpq(0)
