"""The names of measured values, such as ``psi-``, ``V_HV`` or ``QBER X error``, and of bases."""

import re
import unicodedata

_BASES = {
    "z": "zz?|hv|vh|rectilinear|computational",
    "x": r"xx?|da|ad|\+-|pm|diagonal",
    "y": "yy?|rl|lr|circular",
}
_VISIBILITY = "(?:visibility|vis|v)"
_QBER = "(?:qber|errorrate|q)"
_MATRIX = "(?:state|rho|ρ|densitymatrix)"
_WEIGHT = "(?:weight|population|probability|[pwλ])?"
_ASIDE = "(?:measured|raw|basis|bell|in|the|of|percent|pct)*"
_BAR = "(?:sigma|σ|±|δ|delta|errorbar|error|err|uncertainty|unc|stderr|stdev|stddev|std|sd)"

_NUMBERS = {
    **{
        name + sign: f"{_WEIGHT}(?:{name}|{letter})(?:{spelled}){_WEIGHT}"
        for name, letter in (("phi", "φ"), ("psi", "ψ"))
        for sign, spelled in (("+", r"\+|plus|p"), ("-", "-|minus|m"))
    },
    **{
        letter + basis: f"{word}{_ASIDE}(?:{names})|(?:{names}){_ASIDE}{word}"
        for letter, word in (("v", _VISIBILITY), ("q", _QBER))
        for basis, names in _BASES.items()
    },
    "qber": "qber",
    "antisymmetric": f"{_WEIGHT}antisym(?:metric)?{_WEIGHT}",
}
_OTHERS = {
    "vz": "hv",
    "vx": "da|ad",
    "vy": "rl|lr",
    "state": f"{_MATRIX}(?:file|path)?",
    "state real": f"{_MATRIX}?real(?:part)?|{_MATRIX}re|re(?:al)?{_MATRIX}",
    "state imag": f"{_MATRIX}?imag(?:inary)?(?:part)?|{_MATRIX}im|im(?:ag)?{_MATRIX}",
    "counts": "(?:counts|coincidences|coincidencecounts|tomography)(?:file|path)?",
    "bell": "bell|bellweights",
    "basis": "(?:measurement)?(?:bas[ie]s|settings?|polari[sz]ation)|(?:basis)?order",
}
_PATTERNS = [
    *(
        (role, f"{_ASIDE}(?:{name}){_ASIDE}")
        for role, name in (*_NUMBERS.items(), *_OTHERS.items())
    ),
    *(
        (f"{role} sigma", f"{_BAR}{_ASIDE}(?:{name}){_ASIDE}|(?:{name}){_ASIDE}{_BAR}{_ASIDE}")
        for role, name in _NUMBERS.items()
    ),
]


def _compact(name: str) -> str:
    """Without case, spaces and marks. A hyphen stays only where it is a sign."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("−", "-").replace("–", "-")
    plain = re.sub(r"[^\w+±-]|_", "", plain)
    return re.sub(r"(?<!p[hs]i)(?<![φψ+])-", "", plain)


def measured_role(name: str) -> str | None:
    """
    >>> [measured_role(name) for name in ("|Ψ⁻⟩", "V_HV (%)", "D/A", "QBER X error", "x")]
    ['psi-', 'vz', 'vx', 'qx sigma', None]
    """
    if len(name) > 60 or re.match(r"\s*\d", name):
        return None
    compact = re.sub(f"(?<=.)±{_BAR}", "", _compact(name))  # "V ± σ" heads values with their bars.
    return next((role for role, pattern in _PATTERNS if re.fullmatch(pattern, compact)), None)


def basis_of(label: str) -> str | None:
    """
    >>> [basis_of(label) for label in ("H/V", "+/-", "YY", "H")]
    ['z', 'x', 'y', None]
    """
    compact = _compact(label[:60]).removesuffix("basis")
    return next((basis for basis, names in _BASES.items() if re.fullmatch(names, compact)), None)
