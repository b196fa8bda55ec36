"""The names of parties."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from exact_ssw._base.errors import NetworkError
from exact_ssw._readers import limits
from exact_ssw._readers.choices import say
from exact_ssw._readers.source import Source, at, quoted
from exact_ssw._readers.values import looks_like_a_fidelity, refuse_spreadsheet_error

# What may stand between the parties of a pair, from the surest sign to the bare hyphen.
_DASHES = (r"([-–—=~<>↔→←⟷⇄⇔⟶]{2,}|[↔→←⟷⇄⇔⟶>])", r"( [-–—] )", r"([–—])", r"(-)")
_NO_NAME = re.compile(r"[\x00-/:-@\[-`{-~–—…←-⇿]+|n/a|N/A|NaN|nan|None|null|NULL|<NA>")
_SUMMARY = re.compile(r"(?i)(?:mean|average|avg|median|total|sum|std|min|max|overall|all)\b.*")
_REMARK = re.compile(r"^[*_]+|^[^:]*: |[*_†?!:;,]+$| ?[(\[][^()\[\]]*[)\]]$| #(?: .*)?$")
_SURROGATE = re.compile("[\ud800-\udfff]")
# The Cyrillic and then the Greek letters that most fonts draw as they draw a Latin one.
_AS_LATIN = str.maketrans(
    "АВСЕНІЈКМОРЅТХУԚԜӀасԁеһіјорԛѕԝху" + "ΑΒΕΗΙΚΜΝΟΡΤΧΥΖον",
    "ABCEHIJKMOPSTXYQWIacdehijopqswxy" + "ABEHIKMNOPTXYZov",
)


def party_name(source: Source, text: str, line: int) -> str:
    """The name without spaces around it, and with its accents composed as most systems do."""
    if len(text) > limits.MAX_NAME_LENGTH:
        raise source.past_limit(limits.MAX_NAME_LENGTH, "characters in a name", line)
    name = unicodedata.normalize("NFC", text.strip())
    if not name:
        raise source.error("the name of a party is missing", line)
    if name[0] == "#":
        with at(source, line):
            refuse_spreadsheet_error(name, "party")
    if _SURROGATE.search(name):
        raise source.error(f"the name {quoted(name)} is not valid Unicode", line)
    return name


def split_pair(text: str) -> tuple[str, str, bool]:
    """The two parties, and whether the sign between them points one way.

    >>> split_pair("A<-->B"), split_pair("Saint-Denis ← Paris")
    (('A', 'B', False), ('Paris', 'Saint-Denis', True))
    """
    parts = next((found for dash in _DASHES if len(found := re.split(dash, text)) > 1), [])
    if len(parts) != 3:
        raise NetworkError(f"{quoted(text)} is not two parties with a dash between")
    u, sign, v = map(str.strip, parts)
    left, right = sign[0] in "<←", sign[-1] in ">→⟶"
    return (v, u, True) if left and not right else (u, v, left != right)


def weigh_names(source: Source, links: Sequence[tuple[int, str, str]], columns: list[str]) -> None:
    """A table declares no parties, so any cell in these ``columns`` would become one."""
    paired = len(columns) == 1
    own = " and ".join(map(say, columns, ["link"] if paired else "uv"))
    advice = f"mend the row; or if the names are right, use {own}{source.choices.or_rows()}"
    count = Counter(name for link in links for name in link[1:])
    lines = {name: line for line, *ends in reversed(links) for name in ends}
    for name in count:
        if not name:
            raise source.error(f"a party is missing{source.choices.or_rows()}", lines[name])
        is_torn = sum(map(name.count, "([")) != sum(map(name.count, ")]"))
        if is_torn or _NO_NAME.fullmatch(name) or looks_like_a_fidelity(name):
            cause = f"{quoted(name)} stands where a party should"
            raise source.error(f"{cause}: {advice}", lines[name])
    apart = [link for link in links[1:] if sum(count[name] for name in {*link[1:]}) == 2]
    for line, *ends in apart:
        if any(map(_SUMMARY.fullmatch, ends)):
            raise source.error(f"this may be a summary and no link: {advice}", line)
    if len(links) > 2 and apart == [links[-1]]:
        source.warn("took the last row as a link, though its parties have no other", apart[0][0])
    bare = {name: _REMARK.sub("", name) or name for name in count}
    for _, u, v in links if paired else ():  # A remark may also stand bare, before or after a pair.
        for name, word in ((u, u.split()[-1]), (v, v.split()[0].rstrip(":;,"))):
            bare[name] = word if word in count else bare[name]
    alike = Counter(bare.values())
    only_last = paired and not any(u.endswith((")", "]")) for _, u, _ in links)
    for name, plain in bare.items():
        if plain != name and (plain in count or (only_last and alike[plain] > 1)):
            doubt = f"{quoted(name)} may be {quoted(plain)} with a remark"
            if paired or _pieces(links, bare) < _pieces(links, {}):
                raise source.error(f"{doubt}: {advice}", lines[name])
            return source.warn(f"{doubt}, but they count as two parties", lines[name])


def _pieces(links: Sequence[tuple[int, str, str]], renamed: dict[str, str]) -> int:
    import networkx as nx

    pairs = [(renamed.get(u, u), renamed.get(v, v)) for _, u, v in links]
    return nx.number_connected_components(nx.Graph(pairs))


def warn_of_lookalikes(source: Source, parties: Iterable[tuple[str, int]]) -> None:
    """Warn of names that may be one party typed twice. ``parties`` holds names and their lines."""
    lines: dict[str, int] = {}
    for name, line in parties:
        lines.setdefault(name, line)
    for name, doubt in lookalikes(lines):
        source.warn(doubt, lines[name], "alike")


def lookalikes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each name that may be taken for an earlier one, with a sentence that says so."""
    typed: dict[str, str] = {}
    drawn: dict[str, str] = {}
    for name in names:
        skeleton, latin = _skeleton(name), name.translate(_AS_LATIN)
        other = typed.setdefault(skeleton, name)
        twin = drawn.setdefault(skeleton if latin == name else _skeleton(latin), name)
        if other != name:
            both = f"{quoted(name)} and {quoted(other)} differ only in case, spacing or the like"
            yield name, f"{both}, and count as two parties"
        elif twin != name:
            both = f"{name[:40]!a} and {twin[:40]!a} look alike in different alphabets"
            yield name, f"{both}, and count as two parties"


def _skeleton(name: str) -> str:
    if number := re.fullmatch(r"([0-9]+)(?:\.0+)?", name):
        return number[1].lstrip("0")
    uncoloured = re.sub(r"\x1b\[[0-9;]*m", "", name)
    spaced = unicodedata.normalize("NFKC", uncoloured).casefold().replace("_", " ")
    visible = "".join(c for c in " ".join(spaced.split()) if c.isprintable() and c not in "'\"‘’“”")
    return re.sub(r"(?<!\d) | (?!\d)", "", visible)  # "1 11" is not "11 1".
