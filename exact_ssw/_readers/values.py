"""Numbers as people write them, read exactly."""

import re
from fractions import Fraction
from functools import lru_cache

from exact_ssw._base.errors import LimitError, NumberError
from exact_ssw._base.numbers import MAX_DIGITS, rational
from exact_ssw._network.links import probability
from exact_ssw._readers.source import quoted

# The full-width forms of ASCII, the true minus sign and the fraction slash.
PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: 45, 0x2044: 47}
_MISSING = frozenset(["", "-", "--", "–", "—", "?", "n/a", "na", "<na>", "nan", "none", "null"])
UNCOMPUTED = "#UNCOMPUTED!"
SPREADSHEET_ERROR = re.compile(r"#N/A|#DIV/0!|#[A-Z_]{3,12}[!?]|Err:\d+")
_WRAPPED = re.compile(r"(?i:np\.\w+|Decimal)\('?([^()']*)'?\)|Fraction\((\d+), (\d+)\)")
_NUMERIC = re.compile(r"\(?[+-]?[.,]?\d[\d.,eE+\-/%()± ]*")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_CONCISE = re.compile(r"((?:[0-9]*[.,])?[0-9]+) ?\(([0-9]+(?:[.,][0-9]+)?)\)([eE][+-]?[0-9]+)?")
_PLUS_MINUS = re.compile(r"±|\+/-|\+-|\\pm")


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def unwrapped(text: str) -> str:
    """A number without the name of its type, which Python's ``repr`` puts around it.

    >>> unwrapped("NP.FLOAT64(0.9)"), unwrapped("Fraction(9, 10)")
    ('0.9', '9/10')
    """
    match = text.endswith(")") and _WRAPPED.fullmatch(text)
    return "/".join(filter(None, match.groups())) if match else text


def refuse_spreadsheet_error(text: str, name: str) -> None:
    if text == UNCOMPUTED:
        raise NumberError(
            f"the {name} is a formula that was never computed: "
            "open the workbook in a spreadsheet, recalculate and save it, or write the values"
        )
    if SPREADSHEET_ERROR.fullmatch(text):
        raise NumberError(f"the spreadsheet error {text} stands where the {name} should")


def is_numeric(text: str) -> bool:
    """Whether ``text`` looks like a value rather than a name. It may still be a bad value."""
    return bool(_NUMERIC.fullmatch(text))


def looks_like_a_fidelity(text: str) -> bool:
    """Whether ``text`` is like 0.85 or 85%. A party may be called 1 or 1.2, but not that."""
    return bool(re.fullmatch(r"0?[.,][0-9].*|[0-9.,]+ ?%", text))


def may_be_grouped(text: str) -> bool:
    """Whether ``text`` is like 1,234 or 1.234, which is a thousand times more in some countries."""
    return bool(_GROUPED.fullmatch(text))


def number(text: str, name: str) -> Fraction:
    """A number of any size and sign.

    >>> number("0,85", "x"), number("−3/2", "x"), number("12.5 %", "x")
    (Fraction(17, 20), Fraction(-3, 2), Fraction(1, 8))
    """
    plain = _plain(text, name)
    if plain.endswith("%"):
        return _decimal(plain[:-1], name, text) / 100
    if "," in plain and may_be_grouped(plain):
        raise _grouping_error(plain, name)
    return _decimal(plain, name, text)


def whole(text: str, name: str) -> int:
    """A count: 0, 1, 2, …"""
    if may_be_grouped(plain := _plain(text, name)):
        raise _grouping_error(plain, name)
    value = _decimal(plain, name, text)
    if value.denominator != 1 or value < 0:
        raise NumberError(f"{name} {quoted(text)} is not a whole number of at least 0")
    return int(value)


@lru_cache(maxsize=4096)
def measurement(
    text: str, name: str, percent: bool = False, small: bool = False
) -> tuple[Fraction, Fraction | None]:
    """A value in [0, 1] and its error bar, if it has one.

    ``percent``: the heading says %. ``small``: the value may well be below 1%.

    >>> measurement("0.9504(8)", "fidelity")
    (Fraction(594, 625), Fraction(1, 1250))
    >>> measurement("75 ± 3", "fidelity", percent=True)
    (Fraction(3, 4), Fraction(3, 100))
    """
    plain = _plain(text, name)
    marked = "%" in plain
    value, sigma = _value_and_sigma(plain, name, text)
    if sigma is not None and marked and not percent and _has_stray_percent(plain, value, sigma):
        raise NumberError(
            f"{name} {quoted(text)} has a % sign that may belong to one number or to both: "
            "write both with % or both without"
        )
    if percent and not marked and 0 < value <= 1 and name != "sigma" and not small:
        raise NumberError(
            f"{name} {quoted(text)} stands under a heading that says %, but looks like a "
            "fraction of 1: take the % out of the heading, or write it after the number"
        )
    if not (percent or marked) and 2 <= value <= 100:
        raise NumberError(
            f"{name} {quoted(text)} is outside [0, 1]; "
            "if it is a percentage, write % after it or in the heading"
        )
    scale = 100 if percent or marked else 1
    return (
        probability(value / scale, name),
        None if sigma is None else probability(sigma / scale, "sigma"),
    )


def _has_stray_percent(plain: str, value: Fraction, sigma: Fraction) -> bool:
    """In 85 ± 3% the sign is meant for both. In 0.85 ± 3% and 85% ± 0.03 it may not be."""
    parts = _PLUS_MINUS.split(plain)
    if len(parts) != 2 or plain.startswith("("):
        return False
    return ("%" not in parts[0] and value <= 1) or ("%" not in parts[1] and sigma < 1)


def _value_and_sigma(plain: str, name: str, text: str) -> tuple[Fraction, Fraction | None]:
    bare = _PLUS_MINUS.sub("±", plain).removesuffix("%").strip()
    if name == "sigma":
        bare = bare.removeprefix("±")
    if match := _CONCISE.fullmatch(bare):
        # In 0.9504(8) the bracket counts units of the last digit; in 95.0(1.2) it is a decimal.
        value, sigma = (_decimal(part + (match[3] or ""), name, text) for part in match.group(1, 2))
        places = len(match[1].replace(",", ".").partition(".")[2]) if match[2].isdigit() else 0
        return value, sigma / 10**places
    if "±" not in bare:
        return _decimal(bare, name, text), None
    if bare.startswith("(") and bare.endswith(")"):
        bare = bare[1:-1]
    left, _, right = (part.strip() for part in bare.partition("±"))
    return _decimal(left.removesuffix("%"), name, text), _decimal(right, name, text)


def _plain(text: str, name: str) -> str:
    if len(text) > MAX_DIGITS:
        raise LimitError(f"{name} has {len(text):,} characters; the limit is {MAX_DIGITS:,}")
    if not text.strip():
        raise NumberError(f"the {name} is missing")
    refuse_spreadsheet_error(text, name)
    return " ".join(text.translate(PLAIN).split())


def _decimal(plain: str, name: str, text: str) -> Fraction:
    try:
        return rational(plain.replace(",", "."), name)
    except NumberError:
        if re.fullmatch(r"\d{4}-\d\d-\d\d.*", plain):
            cause = "is a date; a spreadsheet makes dates of fractions such as 3/4"
        elif re.search(r"/ ?0+$", plain):
            cause = "divides by zero"
        else:
            cause = "is not a number such as 0.85, 17/20 or 85%"
        raise NumberError(f"{name} {quoted(text)} {cause}") from None


def _grouping_error(plain: str, name: str) -> NumberError:
    digits, decimal = re.sub("[.,]", "", plain), plain.replace(",", ".") + "0"
    return NumberError(f"{name} {plain!r} has two readings: write {digits} or {decimal}")
