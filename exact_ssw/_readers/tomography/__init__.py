"""The files that a link names: its density matrix, or the coincidences that it is estimated from.

entries     complex numbers, and rows of them in brackets
order       the order of a matrix's basis, from its labels
arrays      NumPy's and MATLAB's files
density     a density matrix in any format
counts      coincidences by analyser setting
beside      the times and other columns beside them
remarks     what the titles and names around a matrix say of it
kwiat       coincidences in the rows of the Kwiat group
estimate    the state and its error bar from coincidences
"""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from exact_ssw._base.errors import FileError
from exact_ssw._base.files import claim
from exact_ssw._network.matrices import Matrix
from exact_ssw._readers import limits
from exact_ssw._readers.source import Source, decoded, read_bytes
from exact_ssw._readers.tomography.arrays import read_arrays
from exact_ssw._readers.tomography.counts import read_counts
from exact_ssw._readers.tomography.density import Content, read_state
from exact_ssw._readers.tomography.estimate import estimate


def read_link(
    table: Source, ends: tuple[str, str], cells: Mapping[str, str]
) -> tuple[Matrix, Fraction | None]:
    """The state that a row's cells give, by their roles, and the error bar of its fidelity."""
    if "counts" in cells:
        source, arrays, _ = _open(table, cells["counts"])
        if arrays is not None:
            raise source.error("counts are read from tables and JSON: save them as CSV")
        counts = tuple(read_counts(source, ends))
        if counts not in table.states:
            table.states[counts] = estimate(source, counts)
        matrix, sigma = table.states[counts]
        return matrix, sigma
    if (key := tuple(cells.items())) not in table.states:
        table.states[key] = _matrix(table, cells)
    return table.states[key], None


def _matrix(table: Source, cells: Mapping[str, str]) -> Matrix:
    parts = [role for role in cells if role != "basis"]
    if parts not in (["state"], ["state", "state imag"], ["state real", "state imag"]):
        raise FileError("give the whole state, or both its real and its imaginary part")
    return read_state([_open(table, cells[role]) for role in parts], cells.get("basis"))


def _open(table: Source, cell: str) -> Content:
    """What a cell holds, or the file that it names. ``all.mat:ab`` picks a variable."""
    name = os.path.join(table.folder, cell)
    if cell.startswith(("[", "{")) and not os.path.isfile(name):
        return Content(Source("the cell", cell, guesses=table.guesses), None, None)
    variable = None
    if not os.path.lexists(name):
        name = os.path.join(table.folder, cell.replace("\\", "/"))
        if picked := re.fullmatch(r"(.+\.\w+):(\w+)", name[:5000]):
            name, variable = picked.groups()
    source = Source(name, guesses=table.guesses)
    if not os.path.isfile(name):  # A pipe or a device might never end.
        where = "no such file" if not os.path.exists(name) else "this is not a plain file"
        raise source.error(f"{where}; a path begins at the folder of the table that gives it")
    claim(name, "input")
    data = read_bytes(source, os.path.abspath(name), limits.MAX_STATE_BYTES)
    if (arrays := read_arrays(source, data)) is None:
        source = decoded(name, data, source.choices)
        table.guesses.update(source.guesses)
    return Content(replace(source, guesses=table.guesses), arrays, variable)
