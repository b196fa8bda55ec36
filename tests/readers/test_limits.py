"""Each stated limit, at its real size, in a process with capped memory and CPU time."""

import gzip
import io
import subprocess
import sys
import zipfile

import pytest
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from exact_ssw._readers import limits
from tests.readers.workbooks import HEADER, edited, workbook
from tests.support import ROOT

pytest.importorskip("resource")

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
sys.modules["numpy"] = None  # openpyxl would load it, and its threads reserve address space.
from exact_ssw import LimitError, read_network, read_patterns
from exact_ssw._readers.certificates import read_certificate
readers = {".cert": read_certificate, ".patterns": lambda path: read_patterns(path, 8)}
for path in sys.stdin.read().splitlines():
    try:
        readers.get(path[path.rindex(".") :], read_network)(path)
        print("accepted", flush=True)
    except LimitError as error:
        print(error, flush=True)
"""


def packed(start, piece, times):
    """``start`` and then ``piece`` so many thousand times, gzipped without being built."""
    return gzip.compress(start.encode()) + gzip.compress(piece.encode() * 1000) * times


def sheet_with(rows):
    return edited(workbook([HEADER]), b"</sheetData>", rows.encode() + b"</sheetData>")


def zip_bomb():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (limits.MAX_FILE_BYTES + 1))
    return stream.getvalue()


def one_string_many_times():
    data = sheet_with('<row><c t="s"><v>0</v></c></row>' * 2100)
    strings = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>{"a" * 32_000}</t></si></sst>'
    declared = f'<Override PartName="/strings.xml" ContentType="{SHARED_STRINGS}"/><Override'
    data = edited(data, b"<Override", declared.encode(), "[Content_Types].xml")
    return edited(data, b"", strings.encode(), "strings.xml")


def laughs():
    lists = (f"l{i}: &l{i} [{', '.join([f'*l{i - 1}'] * 10)}]\n" for i in range(1, 12))
    return "l0: &l0 [ha]\n" + "".join(lists)


CASES = {
    "large.csv": (lambda: b" " * (limits.MAX_FILE_BYTES + 1), "67,108,864 bytes"),
    "bomb.csv": (lambda: packed("", " " * 1000, 2000), "67,108,864 bytes when unpacked"),
    "bomb.cert": (lambda: packed("", " " * 1000, 2000), "268,435,456 bytes when unpacked"),
    "bomb.xlsx": (zip_bomb, "67,108,864 bytes when unpacked"),
    "links.csv": (lambda: packed("u,v\n", "a,b\n", 1001), "1,000,000 links"),
    "lines.csv": (lambda: packed("u,v\n", "a,b\n", 2001), "2,000,000 lines"),
    "line.csv": (lambda: "u,v\na," + "b" * 100_000, "100,000 characters in a line"),
    "name.csv": (lambda: "u,v\na," + "b" * 1001, "1,000 characters in a name"),
    "digits.csv": (lambda: "u,v,F\na,b,0." + "9" * 1000, "the limit is 1,000"),
    "exponent.csv": (lambda: "u,v,F\na,b,1e-999999999", "exponent beyond ±1000"),
    "dim.csv": (lambda: "u,v,dim\na,b,1e19", "10^18"),
    "values.csv": (lambda: packed("u,v\n", "a," * 20 + "\n", 501), "10,000,000 values"),
    "values.txt": (lambda: packed("u v\n" * 300, "a " * 20 + "\n", 501), "10,000,000 values"),
    "values.json": (lambda: packed("[", "[]," * 10, 501), "10,000,000 values"),
    "values.yaml": (lambda: packed("[", "[]," * 10, 501), "10,000,000 values"),
    "values.gml": (lambda: packed("graph [ ", "a 1 " * 10, 501), "10,000,000 values"),
    "values.cert": (lambda: packed("[", "[]," * 10, 1001), "20,000,000 values"),
    "values.xlsx": (
        lambda: sheet_with("".join(f'<row><c r="XFD{i}"/></row>' for i in range(2, 9999))),
        "10,000,000 values",
    ),
    "shared.xlsx": (one_string_many_times, "67,108,864 characters"),
    "rows.xlsx": (lambda: sheet_with('<row r="999999999999"/>'), "2,000,000 rows"),
    "elements.graphml": (lambda: packed("<graphml>", "<a/>", 3001), "3,000,000 XML elements"),
    "deep.json": (lambda: "[" * 10**6, "64 levels"),
    "deep.cert": (lambda: '{"a":' * 10**6, "64 levels"),
    "deep.yaml": (lambda: "[" * 10**6, "64 levels"),
    "deep.gml": (lambda: "graph [ " * 10**6, "64 levels"),
    "deep.graphml": (lambda: "<graphml>" * 10**6, "64 levels"),
    "aliases.yaml": (laughs, "5,000,000 values in YAML aliases"),
    "entities.graphml": (lambda: '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "XML entities"),
    "integer.cert": (lambda: '{"version": ' + "9" * 10**6 + "}", "4,000 digits"),
    "denominator.patterns": (
        lambda: "".join(f"{i:08b},1/{10**900 + i}\n" for i in range(256)),
        "100,000 bits",
    ),
}


def test_a_file_past_any_limit_is_refused_within_a_gigabyte(write):
    paths = [write(make(), name) for name, (make, _) in CASES.items()]
    child = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", CAPPED],
        input="\n".join(map(str, paths)),
        capture_output=True,
        encoding="utf-8",
        cwd=ROOT,
    )
    assert (child.returncode, child.stderr) == (0, ""), child.stdout
    for path, message in zip(paths, child.stdout.splitlines(), strict=True):
        assert message.startswith(str(path))
        assert CASES[path.name][1] in message
        path.unlink()


def test_the_docs_state_every_limit():
    from exact_ssw._base.numbers import MAX_DIGITS, MAX_EXPONENT
    from exact_ssw._checker import fields, state

    stated = (ROOT / "docs" / "input.md").read_text(encoding="utf-8").partition("## Limits")[2]
    own = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    for limit in (
        *own,
        MAX_DIGITS,
        MAX_EXPONENT,
        state.MAX_LINKS,
        fields.MAX_DIGITS,
        fields.MAX_WORK,
    ):
        assert f" {limit:,} " in stated or f" {limit / 2**20:g} MiB" in stated
