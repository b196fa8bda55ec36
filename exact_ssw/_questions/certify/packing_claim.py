"""From cut packings to a certificate about all states with the given fidelities."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq

from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import product, rational_text
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import Certificate, make_certificate
from exact_ssw._checker import TooLarge
from exact_ssw._methods.packing import Packing
from exact_ssw._methods.packing.bounds import Cut
from exact_ssw._network import Network


@dataclass(frozen=True)
class PackingClaim:
    """``worse`` and ``better`` are for every link so many ``sigmas`` worse and better, or else one
    and the same. The prices of the ``margin`` prove GME at its number of sigmas."""

    network: Network
    worse: Packing
    better: Packing
    sigmas: Fraction | None = None
    margin: tuple[Fraction, Packing] | None = None

    @property
    def least_dim(self) -> int:
        return min(self.network.links[e].dim for e in self.worse.prices)

    @property
    def lower(self) -> fmpq:
        if self.worse.most is None or self.worse.most >= 1:
            return fmpq(0)
        return (1 - self.worse.most) * (self.least_dim - 1) / 2

    @property
    def upper(self) -> fmpq:
        if self.better.least >= 1:
            return fmpq(0)
        rank = product(fmpq(self.network.links[e].dim) for e in self._rest)
        return (1 - self.better.least) * (rank - 1) / 2

    @property
    def verdict(self) -> str:
        return "gme" if self.lower else "inconclusive" if self.upper else "biseparable"

    @cached_property
    def _rest(self) -> Cut:
        """Of the cuts in hand, the one across which perfect links have the least negativity."""
        sizes = [math.log(link.dim) for link in self.network.links]
        return min([*self.better.stars, *self.better.cuts], key=lambda k: sum(sizes[e] for e in k))

    def certificate(self) -> Certificate:
        """It has passed the checker."""
        claim = {"lower": rational_text(self.lower), "upper": rational_text(self.upper)}
        proof: dict[str, Any] = {"cuts": self.better.cuts_json()}
        if self.better.least < 1:
            proof["rest"] = self.better.cut_json(self._rest)
        if self.worse.most is not None:
            proof["prices"] = self.worse.prices_json()
        if self.worse.exact:
            claim["cut_packing"] = rational_text(self.worse.least)
        if self.sigmas is not None:
            claim["sigmas"] = rational_text(self.sigmas)
            if self.worse.exact:
                proof["cut_packing"] = self.worse.cuts_json()
        if self.margin is not None:
            claim["gme_up_to_sigmas"] = rational_text(self.margin[0])
            proof["gme_up_to_sigmas"] = self.margin[1].prices_json()
        claim = {"verdict": self.verdict, **claim}
        certificate = make_certificate("cut-packing", self.network, claim, proof)
        try:
            confirm(certificate)
        except TooLarge as refusal:
            raise LimitError(
                f"the cut packing is too large to check: {refusal.cause}. Fidelities with fewer "
                "digits, or fewer links, would help"
            ) from None
        return certificate
