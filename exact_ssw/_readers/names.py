"""The names of parties."""

import re
import unicodedata
from collections.abc import Iterable

from exact_ssw._readers import limits
from exact_ssw._readers.source import Source, and_more, quoted

SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_SURROGATE = re.compile("[\ud800-\udfff]")


def party_name(source: Source, text: str, line: int) -> str:
    """The name without spaces around it, and with its accents composed as most systems do."""
    if len(text) > limits.MAX_NAME_LENGTH:
        raise source.past_limit(limits.MAX_NAME_LENGTH, "characters in a name", line)
    name = unicodedata.normalize("NFC", text.strip())
    if not name:
        raise source.error("the name of a party is missing", line)
    if SPREADSHEET_ERROR.fullmatch(name):
        raise source.error(f"the spreadsheet error {name} stands where a party should", line)
    if _SURROGATE.search(name):
        raise source.error(f"the name {quoted(name)} is not valid Unicode", line)
    return name


def warn_of_lookalikes(source: Source, parties: Iterable[tuple[str, int]]) -> None:
    """Warn of names that may be one party typed twice. ``parties`` holds names and their lines."""
    first: dict[str, str] = {}
    alike = [
        (other, name, line)
        for name, line in parties
        if (other := first.setdefault(_skeleton(name), name)) != name
    ]
    if alike:
        other, name, line = alike[0]
        source.warn(
            f"{quoted(name)} and {quoted(other)} differ only in case, spacing or the like, "
            f"and count as two parties{and_more(len(alike))}",
            line,
        )


def _skeleton(name: str) -> str:
    if number := re.fullmatch(r"([0-9]+)(?:\.0+)?", name):
        return number[1].lstrip("0")
    uncoloured = re.sub(r"\x1b\[[0-9;]*m", "", name)
    spaced = unicodedata.normalize("NFKC", uncoloured).casefold().replace("_", " ")
    visible = "".join(c for c in " ".join(spaced.split()) if c.isprintable() and c not in "'\"‘’“”")
    return re.sub(r"(?<!\d) | (?!\d)", "", visible)  # "1 11" is not "11 1".
