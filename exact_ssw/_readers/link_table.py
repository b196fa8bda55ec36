"""A table with one link a row."""

import re
from collections.abc import Sequence
from dataclasses import replace

from exact_ssw._network.quantities import Meaning, meaning, meanings, words
from exact_ssw._readers.cells import Row
from exact_ssw._readers.choices import say
from exact_ssw._readers.columns import Ends, end_columns, may_name_an_end, value_columns
from exact_ssw._readers.draft import Draft, Entry, require_few_links
from exact_ssw._readers.matrix import read_matrix, refuse_bare_matrix
from exact_ssw._readers.names import split_pair, weigh_names
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.table import Table, read_table
from exact_ssw._readers.values import is_missing, is_numeric, looks_like_a_fidelity

_PAIR_HEADINGS = (["link"], ["pair"], ["edge"], ["connection"], ["parties"], ["nodes"], ["users"])
# Tables of another shape, each of which gives None unless the table is of its sort.
_OTHER_SORTS = (read_matrix,)


def read_link_table(source: Source) -> Draft:
    table = read_table(source, _is_header)
    for read in _OTHER_SORTS:
        if draft := read(table):
            return draft
    require_few_links(source, len(table.rows))
    top = table.header
    if top and len(top.cells) == 2 and not source.frame:
        # A first row such as "node1, node2" is a link if those parties come up again.
        if any(c in top.cells for row in table.rows if row.cells != top.cells for c in row.cells):
            table = replace(table, header=None, rows=[*table.title, top, *table.rows], title=[])
    table = table.judged(is_title=lambda row: len(row.cells) < 2)
    if not table.rows or (len(table.names) < 2 and not table.header):
        raise source.error(
            "found no links: a link is a row of two parties and a fidelity, "
            "with commas, semicolons, tabs or spaces between them",
            next((row.line for row in (table.header, *table.rows) if row), None),
        )
    names, line = table.names, (table.header or table.rows[0]).line
    said = source.roles(names)
    ends, guessed = _ends(table, said, line)
    free = [name for place, name in enumerate(names) if place not in ends[:2] and name not in said]
    assumed = {} if table.header else _assume(table, ends, free, said)
    # A first column with no heading only numbers the rows.
    index = int(bool(table.header and not table.header.cell(0) and names[0] not in said))
    places = [place for place in range(index, len(names)) if place not in ends[:2]]
    columns = {**value_columns(names, said), **assumed}
    entries = []
    for row in table.rows:
        if table.separator == ",":
            _refuse_split_number(source, row, [columns.get(name) for name in names])
        u, v, directed = row.cell(ends.first), row.cell(ends.second), ends.directed
        if ends.first == ends.second:
            with at(source, row.line):
                u, v, directed = split_pair(u)
        entries.append(Entry(row.line, u, v, {names[p]: row.cell(p) for p in places}, directed))
    if all(re.fullmatch(r"\d+\.0", entry.v) for entry in entries):
        # pandas makes floats of a column of numbered parties that has had a gap.
        entries = [e._replace(u=e.u.removesuffix(".0"), v=e.v[:-2]) for e in entries]
    if not {"u", "link"} & {*said.values()}:
        own = [names[place] for place in dict.fromkeys(ends[:2])]
        weigh_names(source, [entry[:3] for entry in entries], own)
        if guessed:
            _weigh_guessed_ends(table, entries)
    return Draft(entries, said, header=line, assumed=assumed)


def _say_ends() -> str:
    return f"add a header such as u, v, fidelity, or use {say('NAME', 'u')} and likewise v"


def _is_header(cells: Sequence[str]) -> bool:
    if len(cells) > 1000 or any(map(is_numeric, cells)):
        return False
    has_state = any(
        m[::2] in (("fidelity", False), ("visibility", False)) for m in meanings(cells).values()
    )
    return bool(end_columns(cells) or (has_state and _unnamed_ends(cells)))


def _unnamed_ends(cells: Sequence[str]) -> Ends | None:
    """One column of pairs, or the first two columns if they alone mean nothing else."""
    known = meanings(cells)
    others = [place for place, cell in enumerate(cells) if cell and place not in known]
    for place in others:
        if words(cells[place]) in _PAIR_HEADINGS:
            return Ends(place, place)
    if len(others) == 2 and sum(map(bool, cells[: others[1]])) == 1:
        return None if any(may_name_an_end(cells[p]) for p in others) else Ends(*others[:2], False)
    return None


def _ends(table: Table, said: dict[str, str], line: int) -> tuple[Ends, bool]:
    """Where the parties stand, and whether that is a guess."""
    source, names = table.source, table.names
    given = sorted((r, names.index(n)) for n, r in said.items() if r in ("u", "v", "link"))
    if given:
        if [role for role, _ in given] not in (["u", "v"], ["link"]):
            raise source.error("the parties are one column u and one v, or one column link", line)
        ends = Ends(given[0][1], given[-1][1])
        known = end_columns(table.header.cells) if table.header else []
        return ends._replace(directed=(*ends[:2], True) in known), False
    if not table.header:
        free = [place for place, name in enumerate(names) if name not in said]
        pairs = [Ends(free[0], free[1])] if len(free) > 1 else []
    else:
        # Under the roles that the user gives them, columns are judged as if so headed.
        cells = [
            said.get(n, c).replace("ignore", "")
            for n, c in zip(names, table.header.cells, strict=True)
        ]
        if len(pairs := end_columns(cells)) == 1:
            return pairs[0], False
        if pairs:
            rivals = listed(names[place] for pair in pairs for place in pair[:2])
            raise source.error(f"any of {rivals} may hold the parties: {_say_ends()}", line)
        if pairs := list(filter(None, [_unnamed_ends(cells)])):
            source.note(f"took the parties from {listed(names[p] for p in pairs[0][:2])}", line)
    if not pairs:
        raise source.error(
            f"cannot tell which two of {listed(names)} hold the parties: {_say_ends()}", line
        )
    return pairs[0], pairs[0].first != pairs[0].second


def _assume(table: Table, ends: Ends, free: list[str], said: dict[str, str]) -> dict[str, Meaning]:
    """Without a header, the ``free`` columns are the fidelity, and then the dim or the sigma."""
    source, rows, first = table.source, table.rows, table.rows[0]
    if not said:
        _refuse_unknown_header(source, rows)
        refuse_bare_matrix(table)
    # Between commas, a row longer than the first may hold a decimal comma.
    width = len(table.names) if table.has_empty_cells else len(first.cells)
    width = max(len(first.cells), min(width, 3)) if table.separator == "," else width
    for row in rows:
        table.require_width(row, width)
    assumed: dict[str, Meaning] = {}
    if free and not any(
        m.role in ("fidelity", "visibility") for m in value_columns([], said).values()
    ):
        for remark in (*table.title, *table.comments):
            if "visibilit" in " ".join(remark.cells).lower():
                choice = say(free[0], "visibility", "fidelity")
                raise source.error(
                    f"this speaks of visibility, and there is no header: add one, or use {choice}",
                    remark.line,
                )
        if "ignore" not in said.values() or any(
            looks_like_a_fidelity(row.cell(table.names.index(free[0]))) for row in rows
        ):
            assumed[free[0]] = Meaning("fidelity", guessed=True)
    for name in free[len(assumed) :]:
        place = table.names.index(name)
        is_dim = all(re.fullmatch(r"([2-9]|[1-9][0-9]+)?", row.cell(place)) for row in rows)
        guess = Meaning("dim" if is_dim else "sigma", guessed=True)
        if guess in assumed.values() or guess.role in said.values():
            cause = f"cannot tell what column {name} holds: add a header, or use"
            raise source.error(f"{cause} {say(name, 'ignore')}", first.line)
        assumed[name] = guess
    roles = {table.names[ends.first]: "u", table.names[ends.second]: "v", **said}
    roles |= {name: m.role for name, m in assumed.items()}
    tell = source.warn if Meaning("dim", guessed=True) in assumed.values() else source.note
    tell(
        f"no header: took the columns as {', '.join(map(roles.__getitem__, table.names))}",
        first.line,
    )
    return assumed


def _refuse_unknown_header(source: Source, rows: list[Row]) -> None:
    first = rows[0]
    below = {cell for row in rows[1:] for cell in row.cells}
    is_text = not any(map(looks_like_a_fidelity, first.cells)) and below.isdisjoint(first.cells)
    odd = [c for c in first.cells[2:] if not (is_missing(c) or re.search(r"\d|^#", c[:15]))]
    if any(len(c) > 3 and meaning(c) for c in first.cells) and not any(
        map(is_numeric, first.cells)
    ):
        cause = f"cannot tell which two of {listed(first.cells)} hold the parties, or the rows below have another number of cells"
    elif is_text and len(rows) > 1 and len(first.cells) < len(rows[1].cells):
        cause = (
            f"{quoted(' '.join(first.cells))} may be a link with no fidelity: begin a title with #"
        )
    elif odd:
        cause = f"{quoted(odd[0])} is not a number, nor is this row a known header: begin a title with #"
    else:
        if is_text and len(first.cells) == 2 and len(rows) > 2:
            doubt = "took this as a link, though its parties have no other; if it is a header"
            source.warn(f"{doubt}, use {say(first.cells[0], 'u')} and likewise v", first.line)
        return
    raise source.error(f"{cause}; {_say_ends()}", first.line)


def _weigh_guessed_ends(table: Table, entries: list[Entry]) -> None:
    """Columns that do not hold the parties give loops, or links that nowhere meet."""
    if len(entries) < 2:
        return
    us, vs = {entry.u for entry in entries}, {entry.v for entry in entries}
    unlike = all(map(is_numeric, us)) != all(map(is_numeric, vs))
    counts = [entry.u for entry in entries] in (
        [str(k + i) for i in range(len(entries))] for k in (0, 1)
    )
    if all(entry.u == entry.v for entry in entries):
        doubt = "the first two columns are equal, so one may only number the rows"
    elif (unlike and counts) or (len(us | vs) == 2 * len(entries) and (unlike or table.header)):
        doubt = "the first two columns may not be the parties, as their links hardly meet"
    else:
        return
    raise table.source.error(f"{doubt}: {_say_ends()}", entries[0].line)


def _refuse_split_number(source: Source, row: Row, columns: list[Meaning | None]) -> None:
    """Between commas, 0,85 is two cells: a fidelity of 0, and 85 in the next column."""
    for place, m in enumerate(columns):
        if m and row.cell(place) == "0" and (after := row.cell(place + 1)).isdigit():
            is_dim = getattr(columns[place + 1], "role", None) == "dim"
            if after != "0" and not (is_dim and after in "234"):
                raise source.error(
                    f"{quoted('0,' + after)} may be one number with a decimal comma or two "
                    f"cells: write the {m.role} with a decimal point",
                    row.line,
                )
