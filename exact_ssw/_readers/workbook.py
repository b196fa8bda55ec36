"""Excel workbooks (.xlsx), as rows of text."""

import io
import warnings
import zipfile
from decimal import Decimal
from typing import Any

import openpyxl
from defusedxml import DefusedXmlException

from exact_ssw._base.errors import InputError
from exact_ssw._readers import limits
from exact_ssw._readers.source import Source

Sheets = dict[str, list[tuple[int, list[str]]]]
"""By the sheet's name, the number and the cells of each row."""


def read_sheets(source: Source) -> Sheets:
    """The rows of each visible sheet that has any. A formula gives its last saved result."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter.
            _require_small_workbook(source)
            return _sheets(source)
    except InputError:
        raise
    except Exception as error:
        # On a damaged file openpyxl passes on whatever zipfile, zlib or its own code raised.
        if isinstance(error.__cause__ or error, DefusedXmlException):
            raise source.past_limit(0, "XML entities") from None
        raise source.error("not an .xlsx workbook, or one that is damaged or cut off") from None


def _require_small_workbook(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.workbook)) as archive:
        if "content.xml" in archive.namelist():
            raise source.error("this is an OpenDocument file: save it as .xlsx or .csv")
        unpacked = 0
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            # The sizes that an archive states may be false, so count what comes out.
            member.file_size = limits.MAX_FILE_BYTES + 2**21
            with archive.open(member) as stream:
                while chunk := stream.read(2**20):
                    if (unpacked := unpacked + len(chunk)) > limits.MAX_FILE_BYTES:
                        raise source.past_limit(limits.MAX_FILE_BYTES, "bytes when unpacked")


def _sheets(source: Source) -> Sheets:
    book = openpyxl.load_workbook(
        io.BytesIO(source.workbook), read_only=True, data_only=True, keep_links=False
    )
    sheets: Sheets = {}
    lines = size = characters = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # The stated ones may be wrong.
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if (lines := lines + 1) > limits.MAX_ROWS:
                raise source.past_limit(limits.MAX_ROWS, "rows")
            if not cells:
                continue
            if (size := size + len(cells)) > limits.MAX_VALUES:
                raise source.past_limit(limits.MAX_VALUES, "values", number)
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            # Cells can share one stored string, which the unpacked size counts once.
            if (characters := characters + sum(map(len, texts))) > limits.MAX_FILE_BYTES:
                raise source.past_limit(limits.MAX_FILE_BYTES, "characters", number)
            if any(map(str.strip, texts)):
                sheets.setdefault(sheet.title, []).append((number, texts))
    return sheets


def _text(cell: Any) -> str:
    """What was typed. Excel takes 15 digits, and stores 0.938 as 0.93799999999999994."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    typed = format(value, ".15g")  # From 10^15 on this has an exponent, and is no pattern.
    return f"{Decimal(typed).scaleb(2):f}%" if _shows_percent(cell.number_format) else typed


def _shows_percent(number_format: str) -> bool:
    """Whether the format multiplies by 100. A % in quotes or after a backslash is only text."""
    return "%" in "".join(number_format[:255].replace("\\%", "").split('"')[::2])
