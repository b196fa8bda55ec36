"""A density matrix from a file: whole, or as its real and imaginary parts."""

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.errors import FileError
from exact_ssw._network.matrices import MAX_MATRIX_DIM, Matrix, read_matrix, require_shape
from exact_ssw._network.sources import ROUNDING
from exact_ssw._readers.cells import Row
from exact_ssw._readers.documents import read_json
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.table import heading, read_table
from exact_ssw._readers.tomography.arrays import Arrays
from exact_ssw._readers.tomography.entries import bracketed, entry, is_entry, with_whole_entries
from exact_ssw._readers.tomography.order import Order, order_in, order_of, required_order
from exact_ssw._readers.tomography.remarks import orders_beside, weigh_remarks

Exact = NDArray[Any]
"""Fractions, with a last axis for the real and the imaginary part."""

_ORDER = re.compile(r"(?i)(?:basis_?)?(?:order(?:ing)?|labels?)|basis(?:_?states)?")
_REAL = re.compile(r"(?i)real|(?<![a-z])re(?![a-z])|(?-i:Re)(?![a-z])|(?<=_)r$")
_IMAG = re.compile(r"(?i)imag(?:inary)?|(?<![a-z])im(?![a-z])|(?-i:Im)(?![a-z])|(?<=_)i$")
_LONG = ("row|i|bra", "col|column|j|ket", "re|real|value", "im|imag|imaginary")


class Content(NamedTuple):
    """A file, its ``arrays`` unless it is text, and the ``variable`` that the user picks."""

    source: Source
    arrays: Arrays | None
    variable: str | None


class _Found(NamedTuple):
    """A square matrix as it stands in its file, and each order that is stated for it."""

    values: Exact
    orders: list[Order]
    remarks: tuple[str, ...] = ()
    """Its titles, comments and names."""
    in_parts: bool = False
    """Whether two blocks were taken as the real and the imaginary part, by their numbers alone."""


def read_state(parts: Sequence[Content], basis: str | None) -> Matrix:
    """From one file, or from one for each part. ``basis`` is the order that the table states."""
    found, source = list(map(_read, parts)), parts[0].source
    values, size = found[0].values, len(found[0].values)
    orders = {order for part in found for order in part.orders}
    if basis is not None and (stated := order_in(basis, size, is_about_it=True)):
        orders.add(stated)
    if len(found) == 2:
        values = _joined(source, values, found[1].values)
    elif not values[..., 1].any() and _REAL.search(os.path.basename(source.name)):
        source.warn("took this as the whole state, though its name speaks of a real part")
    if len(found) == 1:
        weigh_remarks(source, found[0].remarks, values, found[0].in_parts, is_ordered=bool(orders))
    if len(orders) > 1:
        raise source.error("the order of the basis is unknown, as it is stated in two ways")
    if not orders and source.name != "the cell":
        source.note("took the basis in the order 00, 01, …, with the first party's system first")
    places = np.argsort(orders.pop()) if orders else np.arange(size)
    values = values[places][:, places]
    return read_matrix({"real": values[..., 0].tolist(), "imag": values[..., 1].tolist()})


def _read(content: Content) -> _Found:
    source, arrays, variable = content
    if arrays is None and source.is_json:
        try:
            document = read_json(source)
            arrays = document if isinstance(document, dict) else {"": document}
        except FileError:
            if source.suffix == ".json" or re.match(r'\s*\{\s*"', source.text):
                raise
    if arrays is not None:
        return _from_arrays(source, arrays, variable)
    if variable:
        raise source.error(f"only .mat, .npz and JSON files have variables such as {variable!r}")
    return _from_text(with_whole_entries(source) if source.text else source)


def _from_arrays(source: Source, arrays: Arrays, variable: str | None) -> _Found:
    labels = [value for name, value in arrays.items() if _ORDER.fullmatch(name)]
    if variable is not None and variable not in arrays:
        raise source.error(f"there is no variable {variable!r}, only {listed(arrays)}")
    names = [variable] if variable else [n for n in arrays if not _ORDER.fullmatch(n)]
    if len(names) > 1:
        names = [name for name in names if _may_be_a_state(arrays[name])]
    names.sort(key=lambda name: bool(_IMAG.search(name)))
    remarks: tuple[str, ...] = ()
    if len(names) == 2 and _are_parts(*names):
        values = _joined(source, *(_square(source, _exact(source, arrays[n])) for n in names))
        orders: list[Order] = []
    elif len(names) != 1:
        how = f"pick one as in {source.name}:NAME" if names else "none is a d²×d² matrix"
        raise source.error(f"it holds {listed(names or arrays) or 'nothing'}: {how}")
    elif not variable and any(map(_IMAG.search, arrays)):
        raise source.error("the real and the imaginary part are not two matrices of one size")
    elif isinstance(inner := arrays[names[0]], dict):
        values, orders, remarks, _ = _from_arrays(source, inner, None)
    else:
        values, orders = _square(source, _exact(source, inner)), []
    size, d = len(values), str(math.isqrt(len(values)))
    if (dims := arrays.get("dims")) and {*re.findall(r"\d+", str(dims))} - {d, str(size)}:
        raise source.error(f"the state has the dims {dims!s:.60}, and a link needs two alike")
    with at(source):
        for given in labels:
            if isinstance(given, list):
                orders.append(required_order(list(map(str, given)), size))
            elif order := order_in(str(given), size, is_about_it=True):
                orders.append(order)
        others = {n: v for n, v in arrays.items() if n not in names and not _ORDER.fullmatch(n)}
        # What stands beside another matrix is about that one.
        others = {n: v for n, v in others.items() if not (variable and _may_be_a_state(v))}
        orders += orders_beside(others | {name: name for name in names}, size)
    return _Found(values, orders, (*names, *remarks))


def _are_parts(real: str, imag: str) -> bool:
    return bool(_IMAG.search(imag)) and (
        _REAL.sub("", real).strip("_ ") == _IMAG.sub("", imag).strip("_ ")
    )


def _may_be_a_state(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_may_be_a_state, value.values()))
    rows = value if isinstance(value, list) else []
    return len(rows) > 1 and all(isinstance(row, list) and len(row) > 3 for row in rows)


def _exact(source: Source, value: Any) -> Exact:
    def exact(item: Any) -> Any:
        if isinstance(item, list):
            return list(map(exact, item))
        if isinstance(item, dict) and len(item) == 2:
            real, imag = sorted(item, key=lambda name: bool(_IMAG.search(name)))
            if _are_parts(real, imag):
                return [exact(item[real]), exact(item[imag])]
        return entry(str(item))

    if not isinstance(value, list):
        raise source.error("it holds no full matrix of numbers")
    with at(source):
        if str(value).count(",") > 4 * MAX_MATRIX_DIM**4:
            require_shape((len(value), len(value[0]) if isinstance(value[0], list) else 1))
        entries = exact(value)
    with suppress(ValueError, RuntimeError):
        values = np.array(entries, dtype=object)
        if values.ndim < 6 and all(isinstance(x, Fraction) for x in values.flat):
            return values
    raise source.error("the rows of the matrix differ in length")


def _square(source: Source, values: Exact) -> Exact:
    """The matrix itself. Two parts may lie in two layers, above or beside each other, or mixed."""
    shape, readings = values.shape[:-1], []
    if len(shape) == 3 and 2 in (shape[0], shape[2]):
        readings = [tuple(values if shape[0] == 2 else np.moveaxis(values, 2, 0))]
    elif len(shape) == 2 and shape[0] == 2 * shape[1] > 4:
        readings = [tuple(np.split(values, 2))]
    elif len(shape) == 2 and shape[1] == 2 * shape[0] > 4:
        readings = [tuple(np.split(values, 2, axis=1)), (values[:, ::2], values[:, 1::2])]
    with at(source):
        require_shape(readings[0][0].shape[:-1] if readings else shape)
    if not readings:
        return values
    # The real part is symmetric and has the trace 1, which tells the readings apart.
    options = [_joined(source, *parts[::step]) for parts in readings for step in (1, -1)]
    fitting = [option for option in options if _is_nearly_a_state(option)]
    if not fitting or any((option != fitting[0]).any() for option in fitting):
        raise source.error(
            f"the array is {'×'.join(map(str, shape))}, but it splits in no one way into the real "
            "and the imaginary part of a Hermitian matrix of trace 1"
        )
    return fitting[0]


def _is_nearly_a_state(values: Exact) -> bool:
    real, imag = values[..., 0], values[..., 1]
    gaps = (abs(real - real.T).max(), abs(imag + imag.T).max(), abs(real.trace() - 1))
    return bool(max(gaps) <= ROUNDING)


def _joined(source: Source, real: Exact, imag: Exact) -> Exact:
    if real.shape != imag.shape:
        raise source.error("the real and the imaginary part differ in size")
    if real[..., 1].any() or imag[..., 1].any():
        raise source.error("a real or an imaginary part must hold real numbers")
    return np.stack([real[..., 0], imag[..., 0]], axis=-1)


def _from_text(source: Source) -> _Found:
    code = re.sub(r"(?m)^[ \t]*[#%].*", "", source.text)
    if re.search(r"[\[{]\s*[-+(]?\.?\d", code) and re.search(r"[\]}][\s);]*$", code[-200:]):
        rows = bracketed(source, code)
        _require_entries(source, rows, 0)
        remarks = re.findall(r"(?m)^[ \t]*[#%](.*)", source.text)
        variables = re.findall(r"\b(\w++)\s*+=", code)
    else:
        table, variables = read_table(source, _is_long), []
        remarks = [" ".join(row.cells) for row in (*table.title, *table.comments)]
        rows = _widened(source, table.header, table.rows) if table.header else table.rows
    data, tops = [], []
    for row in rows:
        cells = [cell for cell in row.cells if cell]
        if labels := next((own for own in (cells, cells[1:]) if order_of(own)), None):
            tops.append(labels)
        elif len(cells) > 1 and 2 * sum(map(is_entry, cells)) >= len(cells):
            data.append(row)
        elif len(cells) > 3 and cells[0][0] != "%" and not _is_prose(row, rows):
            tops.append(cells)
        else:
            remarks.append(" ".join(cells))
    if not data:
        raise source.error("found no matrix of numbers")
    values, sides = _block(source, data)
    size = len(values)
    is_one_part = len(data) == size and len(data[0].cells) < 2 * size and not values[..., 1].any()
    if is_one_part and re.search(r"(?is)\breal\b.*\bimag", " ".join(remarks)):
        raise source.error("it speaks of two parts, but holds one: is the file cut off?")
    with at(source):
        orders = [required_order(labels[-size:], size) for labels in (*tops, *sides)]
        if any(len(labels) > size + 1 for labels in tops):
            required_order(max(tops, key=len), size)
        orders += filter(None, (order_in(remark, size) for remark in remarks))
        orders += orders_beside({name: name for name in variables}, size)
    in_parts = len(data) > size or len(data[0].cells) >= 2 * size
    return _Found(values, orders, (*remarks, *variables), in_parts)


def _is_prose(row: Row, rows: list[Row]) -> bool:
    """Split at its spaces, a title has as many cells as it has words."""
    words = sum(bool(re.fullmatch(r"[A-Za-z]{3,}[,:.]?", cell)) for cell in row.cells)
    return words > 1 and (len(row.cells) != len(rows[-1].cells) or words < len(row.cells))


def _block(source: Source, rows: list[Row]) -> tuple[Exact, list[Sequence[str]]]:
    """The matrix, and the labels down the left side of each part."""
    width = max(len(row.cells) for row in rows)
    size = len(rows) if math.isqrt(len(rows)) ** 2 == len(rows) else len(rows) // 2
    labelled = width in (size + 1, 2 * size + 1) or not any(is_entry(r.cells[0]) for r in rows)
    for row in rows:
        if len(row.cells) < width:
            raise source.error(
                f"this row has {len(row.cells)} cells, and another {width}", row.line
            )
    _require_entries(source, rows, labelled)
    values = _square(source, _exact(source, [list(row.cells[labelled:]) for row in rows]))
    side, size = [row.cells[0] for row in rows if labelled], len(values)
    return values, [side[start : start + size] for start in range(0, len(side), size)]


def _require_entries(source: Source, rows: list[Row], start: int) -> None:
    for row in rows:
        with at(source, row.line):
            for cell in (cell for cell in row.cells[start:] if not is_entry(cell)):
                entry(cell)


def _long_columns(cells: Sequence[str]) -> list[int]:
    names = list(map(heading, cells))
    return [p for own in _LONG for p, name in enumerate(names) if re.fullmatch(own, name)]


def _is_long(cells: Sequence[str]) -> bool:
    return len(_long_columns(cells)) == len([cell for cell in cells if cell]) in (3, 4)


def _widened(source: Source, header: Row, rows: list[Row]) -> list[Row]:
    """A table with a row for each entry, as a labelled square for each part."""
    first, second, *parts = _long_columns(header.cells)
    entries = {(row.cell(first), row.cell(second)): row for row in rows}
    labels = list(dict.fromkeys(label for pair in entries for label in pair))
    if not len(rows) == len(entries) == len(labels) ** 2:
        cause = f"{len(rows):,} rows do not give each entry once, for the labels {listed(labels)}"
        raise source.error(cause, header.line)
    if all(len(label) < 3 and label.isdecimal() for label in labels):
        labels.sort(key=int)
    for row in (row for row in rows if len(row.cells) > len(header.cells)):
        raise source.error(f"{quoted(row.cells[-1])} stands under no heading", row.line)
    return [
        Row(entries[i, i].line, (i, *(entries[i, j].cell(part) for j in labels)))
        for part in parts
        for i in labels
    ]
