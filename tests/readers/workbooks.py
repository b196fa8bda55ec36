"""Small workbooks, built in memory."""

import io
import zipfile

import openpyxl

HEADER = ("u", "v", "fidelity")


def workbook(*sheets, number_format=None, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for place, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{place}")
        sheet.sheet_state = "hidden" if place in hidden else "visible"
        for row in rows:
            sheet.append(row)
        if number_format:
            sheet["C2"].number_format = number_format
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def edited(data, old, new, part="xl/worksheets/sheet1.xml"):
    """The workbook with one change in one part of its XML. A part that it lacks is empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as before:
        parts = {part: b""} | {name: before.read(name) for name in before.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new, 1)
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as after:
        for name, content in parts.items():
            after.writestr(name, content)
    return stream.getvalue()
