"""Excel workbooks (.xlsx), as rows of text."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from itertools import repeat
from typing import Any

import openpyxl
from defusedxml import DefusedXmlException

from exact_ssw._base.errors import InputError
from exact_ssw._readers import limits
from exact_ssw._readers.source import Source
from exact_ssw._readers.values import UNCOMPUTED

Sheets = dict[str, list[tuple[int, list[str]]]]
"""By the sheet's name, the number and the cells of each row."""


def read_sheets(source: Source) -> Sheets:
    """The rows of each visible sheet that has any. A formula gives its last saved result."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter.
            return _sheets(source, _unsaved_results(source))
    except InputError:
        raise
    except Exception as error:
        # On a damaged file openpyxl passes on whatever zipfile, zlib or its own code raised.
        if isinstance(error.__cause__ or error, DefusedXmlException):
            raise source.past_limit(0, "XML entities") from None
        raise source.error("not an .xlsx workbook, or one that is damaged or cut off") from None


def _unsaved_results(source: Source) -> tuple[object, ...]:
    """What a formula holds if it was never computed; and the check that the workbook is small.

    A library stores nothing or 0, and sets ``fullCalcOnLoad`` for a spreadsheet to do the work.
    """
    has_formulas = is_stale = False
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
                part = stream.read(limits.MAX_FILE_BYTES + 1 - unpacked)
            if (unpacked := unpacked + len(part)) > limits.MAX_FILE_BYTES:
                raise source.past_limit(limits.MAX_FILE_BYTES, "bytes when unpacked")
            has_formulas |= bool(re.search(rb"[<:]f[ >]", part))
            is_stale |= bool(re.search(rb"fullCalcOnLoad=.(?:1|true)", part))
    return () if not has_formulas else (None, 0) if is_stale else (None,)


def _sheets(source: Source, unsaved: tuple[object, ...]) -> Sheets:
    def book(results: bool) -> Any:
        stream = io.BytesIO(source.workbook)
        return openpyxl.load_workbook(stream, read_only=True, data_only=results, keep_links=False)

    formulas = book(results=False) if unsaved else None
    sheets: Sheets = {}
    lines = size = characters = 0
    for sheet in book(results=True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # The stated ones may be wrong.
        if formulas:
            formulas[sheet.title].reset_dimensions()
        typed = formulas[sheet.title].iter_rows() if formulas else repeat(())
        for number, (cells, twins) in enumerate(zip(sheet.iter_rows(), typed, strict=False), 1):
            if (lines := lines + 1) > limits.MAX_ROWS:
                raise source.past_limit(limits.MAX_ROWS, "rows")
            if not cells:
                continue
            if (size := size + len(cells)) > limits.MAX_VALUES:
                raise source.past_limit(limits.MAX_VALUES, "values", number)
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            for place, (cell, twin) in enumerate(zip(cells, twins, strict=False)):
                if twin.data_type == "f" and cell.data_type == "n" and cell.value in unsaved:
                    texts[place] = UNCOMPUTED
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
