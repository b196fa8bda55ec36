"""Any Unicode text as ASCII LaTeX that prints it and can do nothing else."""

import unicodedata
from itertools import accumulate, takewhile

MAX_NAME = 120
"""The width in characters from which a name is cut short, so that its row fits a page."""

_CODE_WIDTH = 6
_BREAK_EVERY = 4
_SHORT_WORD = 7
_SPECIAL = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    # The braces keep these from joining into dashes and quotation marks.
    **{sign: f"{{{sign}}}{{}}" for sign in "-,!?[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "–": "--{}",
    "—": "---{}",
    "‘": "`{}",
    "’": "'{}",
    "°": r"\textdegree{}",
    "€": r"\texteuro{}",
}
_LETTERS = dict(
    zip(
        "ßæÆœŒøØłŁıðÐþÞđĐŋŊ",
        [
            "ss",
            "ae",
            "AE",
            "oe",
            "OE",
            "o",
            "O",
            "l",
            "L",
            "i",
            "dh",
            "DH",
            "th",
            "TH",
            "dj",
            "DJ",
            "ng",
            "NG",
        ],
        strict=True,
    )
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        "`'^~=u.\"rHvdck",
        strict=True,
    )
)
_GREEK_ACCENTS = {"\u0301": "acute", "\u0308": "ddot"}
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_MATH = {"≥": r"\ge", "≤": r"\le", "−": "-", "₀": "{}_0", "ς": r"\varsigma", "µ": r"\mu"}


def name(party: str, most: int = MAX_NAME) -> str:
    r"""A party's name. A character that pdflatex has no font for is shown by its code point.

    >>> print(name("A_1 & 50%"), name("Zürich"), name("北"))
    \textsf{A\_1 \& 50\%} \textsf{Z\"{u}rich} \textsf{\allowbreak\mbox{[U+5317]}\allowbreak{}}
    """
    whole = unicodedata.normalize("NFC", party)
    widths = accumulate(_CODE_WIDTH if "[U+" in _character(c) else 1 for c in whole)
    shown = whole[: len(list(takewhile(lambda width: width <= most, widths)))]
    words = (_word(word) if word else r"\mbox{}" for word in shown.split(" "))
    return rf"\textsf{{{' '.join(words)}}}" + r"\dots{}" * (shown != whole)


def prose(text: str) -> str:
    """One of the package's own plain sentences."""
    return "".join(c if c in ",-'" else _character(c) for c in text)


def _word(word: str) -> str:
    characters = list(map(_character, word))
    if len(word) <= _SHORT_WORD:
        return "".join(characters)
    starts = range(0, len(word), _BREAK_EVERY)
    return r"\penalty9\relax ".join("".join(characters[i : i + _BREAK_EVERY]) for i in starts)


def _character(c: str) -> str:
    if c in _SPECIAL:
        return _SPECIAL[c]
    if " " <= c <= "~":
        return c
    if c in _LETTERS:
        return f"\\{_LETTERS[c]}{{}}"
    if c in _MATH:
        return f"${_MATH[c]}$"
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) <= 2 and set(marks) <= _ACCENTS.keys():
        # A mark below goes outside, since TeX can put one above on a bare letter only.
        above = [mark for mark in marks if _ACCENTS[mark] not in "dck"]
        if len(above) <= 1:
            for mark in sorted(marks, key=lambda mark: mark not in above):
                base = f"\\{_ACCENTS[mark]}{{{base}}}"
            return base
    if (letter := _greek(base)) and set(marks) <= _GREEK_ACCENTS.keys():
        for mark in marks:
            letter = f"\\{_GREEK_ACCENTS[mark]}{{{letter}}}"
        return f"${letter}$"
    return rf"\allowbreak\mbox{{[U+{ord(c):04X}]}}\allowbreak{{}}"


def _greek(c: str) -> str | None:
    if c in _LIKE_LATIN:
        return rf"\mathrm{{{_LIKE_LATIN[c]}}}"
    if not ("α" <= c <= "ω" or "Α" <= c <= "Ω") or not c.isalpha():
        return None
    letter = unicodedata.name(c).split()[-1].lower().replace("lamda", "lambda")
    return "\\" + (letter.capitalize() if c.isupper() else letter)
