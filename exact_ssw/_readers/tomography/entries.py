"""Complex numbers as NumPy, MATLAB, Octave, Julia and Mathematica print them. Nothing is run."""

import math
import re
from dataclasses import replace
from fractions import Fraction

from exact_ssw._base.errors import NumberError
from exact_ssw._network.matrices import read_entry
from exact_ssw._readers.cells import Row, text_lines
from exact_ssw._readers.source import Source, quoted
from exact_ssw._readers.values import PLAIN, refuse_spreadsheet_error

_REAL = r"(?:\d{1,99}+(?>\.\d*+)?+|\.\d++)(?>[eE][+-]?\d++)?+"
_IMAGINARY = rf"((?:\d{{1,99}}+,)?{_REAL}) ?\*? ?(?:im|[ijI])(?!\w)"
_COMPLEX = re.compile(rf"(?<=[\d.]) {{0,30}}+([+-])( {{0,9}}+){_IMAGINARY}")
_PAIR = re.compile(rf"\((-?{_REAL}), ?(-?{_REAL})\)")
_ENTRY = re.compile(r"\(?[-+−]?(?:[.,]?\d[\d.,eE+\-−/]{0,1000}[ijI]?|[ijI])\)?")
_INNERMOST = re.compile(r"[\[{]([^\[\]{}]*+)[\]}]")
_AROUND = re.compile(
    r"(?>[\s,;()\[\]{}]|\w++\s*+=(?!=)|(?:np\.|numpy\.)?(?:array|matrix|complex\d*))*+"
)


def is_entry(text: str) -> bool:
    return bool(_ENTRY.fullmatch(text))


def entry(text: str) -> tuple[Fraction, Fraction]:
    """
    >>> entry("(0,5−1e-1j)")
    (Fraction(1, 2), Fraction(-1, 10))
    """
    refuse_spreadsheet_error(text, "number")
    try:
        return read_entry(text.replace(",", ".").replace("−", "-").replace("I", "i"))
    except NumberError:
        raise NumberError(f"{quoted(text)} is not a number such as 0.5 or 0.1-0.2i") from None


def with_whole_entries(source: Source) -> Source:
    """The text with no space or comma inside a complex number."""
    text_lines(source)
    text = source.text.translate(PLAIN)
    text = text if ";" in text else _PAIR.sub(r"\1+\2i", text)
    text = re.sub(r"(?<=[\d.])\+-(?=[\d.])", "-", text.replace("*^", "e"))
    # "0.5 -0.1i" is two numbers, unless every entry of a matrix is written in that way.
    count = len(_COMPLEX.findall(text))
    everywhere = count >= 16 and math.isqrt(math.isqrt(count)) ** 4 == count

    def whole(match: re.Match[str]) -> str:
        is_one = everywhere or match[2] or match[0][0] != " "
        return f"{match[1]}{match[3]}i" if is_one else match[0]

    return replace(source, text=_COMPLEX.sub(whole, text))


def bracketed(source: Source, text: str, line: int = 1) -> list[Row]:
    """The rows of ``[[1, 0], [0, 1]]`` or ``[1 0; 0 1]``, which begins in this line."""
    rest = _INNERMOST.sub("", text)
    if (end := len(_AROUND.match(rest)[0])) < len(rest):  # type: ignore[index]
        cause = f"cannot read {quoted(rest[end:].strip())}: only plain numbers in brackets are read"
        raise source.error(cause, line)
    if sum(map(text.count, "[{")) != sum(map(text.count, "]}")):
        raise source.error("a bracket is not closed: is the file cut off?", line)
    groups = list(_INNERMOST.finditer(text))
    rows, start = [], 0
    for group in groups:
        line, start = line + text.count("\n", start, group.start()), group.start()
        apart = len(groups) == 1 and (";" in group[1] or "," not in group[1])
        for part in re.split(r"[;\n]", group[1]) if apart else [group[1]]:
            rows.append(Row(line, tuple(re.findall(r"[^\s,'\"]+", part))))
    return [row for row in rows if row.cells]
