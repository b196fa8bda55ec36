"""The header of a certificate, and the kinds of claim that it can make."""

from .claims import (
    cut_packing,
    depth,
    detection_length,
    formula,
    in_d,
    negativity,
    threshold,
    witness,
    witness_in_d,
)
from .dimension.ranges import read_topology
from .fields import Work, field, only_keys, require, typed
from .rules import ANY_LINK, ISOTROPIC, Rule
from .state import read_state

FORMAT = "exact-ssw-certificate"
VERSION = 1

CLAIMS = {
    "negativity": Rule(negativity.verify, ANY_LINK),
    "cut-packing": Rule(cut_packing.verify, ISOTROPIC),
    "depth": Rule(depth.verify, ANY_LINK),
    "detection-length": Rule(detection_length.verify, ANY_LINK),
    "threshold": Rule(threshold.verify, ISOTROPIC),
    "formula": Rule(formula.verify, ISOTROPIC),
    "witness": Rule(witness.verify, ISOTROPIC),
    "threshold-in-d": Rule(in_d.verify_threshold, ISOTROPIC),
    "formula-in-d": Rule(in_d.verify_formula, ISOTROPIC),
    "witness-in-d": Rule(witness_in_d.verify, ISOTROPIC),
}


def verify(certificate: object, work: Work | None = None) -> str:
    """The claim in words if the certificate proves it. Raises ``Invalid`` or ``TooLarge``."""
    document = typed(certificate, dict, "a certificate")
    require(document.get("format") == FORMAT, f"'format' must be {FORMAT!r}")
    require(field(document, "version", int) == VERSION, f"'version' must be {VERSION}")
    only_keys(document, "format", "version", "network", "claim", "kind", "proof")
    kind = field(document, "kind", str)
    require(kind in CLAIMS, f"'kind' must be one of {', '.join(CLAIMS)}")
    network, work = field(document, "network", dict), work or Work()
    state = read_topology(network) if kind.endswith("-in-d") else read_state(network, work)
    claim, proof = field(document, "claim", dict), field(document, "proof", dict)
    return CLAIMS[kind](state, claim, proof, work)
