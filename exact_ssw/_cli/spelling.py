"""Mathematical signs spelled in ASCII, for an output whose code page lacks them."""

import re
import unicodedata

_SIGNS = str.maketrans(
    {
        **{"≤": "<=", "≥": ">=", "≈": "~", "−": "-", "→": "->", "√": "sqrt", "∅": "{}"},
        **{"ρ": "rho", "Φ": "Phi", "Σ": "Sum", "⟨": "<", "⟩": ">"},
    }
)
_EXPONENT = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ⁻]+")


def spelled_for(encoding: str, text: str) -> str:
    """
    >>> spelled_for("cp1252", "N ≥ p¹⁰ − p²"), spelled_for("utf-8", "N ≥ p¹⁰")
    ('N >= p^10 - p^2', 'N ≥ p¹⁰')
    """
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        flat = _EXPONENT.sub(lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
        return flat.translate(_SIGNS)
    return text
