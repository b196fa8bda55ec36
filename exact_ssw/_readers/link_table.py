"""A table with one link a row."""

import re
from collections.abc import Sequence
from dataclasses import replace

from exact_ssw._network.measured import FILES
from exact_ssw._network.quantities import Meaning, meaning, meanings, names_an_occasion, words
from exact_ssw._network.sources import BELL_STATES
from exact_ssw._readers.cells import Row
from exact_ssw._readers.choices import say
from exact_ssw._readers.columns import Ends, end_columns, may_name_an_end, value_columns
from exact_ssw._readers.draft import Draft, Entry, require_few_links
from exact_ssw._readers.judging import judged
from exact_ssw._readers.matrix import read_matrix, refuse_bare_matrix
from exact_ssw._readers.names import split_pair, weigh_names
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.states import STATES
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
    # A first row such as "node1, node2" is a link if those parties come up again.
    top = table.header
    below = (cell for row in table.rows if top and row.cells != top.cells for cell in row.cells)
    if top and len(top.cells) == 2 and not source.frame and not {*top.cells}.isdisjoint(below):
        table = replace(table, header=None, rows=[*table.title, top, *table.rows], title=[])
    table = judged(table, is_title=lambda row: len(row.cells) < 2)
    if not (table.header or source.choices.rows):
        table = _without_sizes(table)
    if not table.rows or not (table.header or table.names[1:]):
        cause = "found no links: a link is a row of two parties and a fidelity"
        raise source.error(f"{cause}, with commas, semicolons, tabs or spaces between", table.line)
    names, said = table.names, source.roles(table.names)
    guesses = {} if table.header else _guess_roles(table, said)
    assumed = {name: m._replace(guessed=True) for name, r in guesses.items() if (m := meaning(r))}
    ends = _ends(table, guesses | said)
    # A first column of numbers with no heading only counts the rows.
    index = bool(table.header and not table.header.cell(0) and names[0] not in said)
    index = index and all(row.cell(0).isdigit() for row in table.rows)
    places = [place for place in range(index, len(names)) if place not in ends[:2]]
    columns = list(map((value_columns(names, said) | assumed).get, names))
    entries = []
    for row in table.rows:
        if table.separator == "," and "0" in row.cells:
            _refuse_split_number(source, row, columns)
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
        if guesses or (len(own) == 2 and not end_columns([*own, "fidelity"])):
            _weigh_guessed_ends(table, entries)
    draft = Draft(entries, said, header=table.line, assumed=assumed)
    for line, cells in table.comments:
        if entries[0].line < line < entries[-1].line and names_an_occasion(" ".join(cells)):
            return replace(draft, multigraph=False, against_repeats=f"line {line} may begin a run")
    return draft


def _without_sizes(table: Table) -> Table:
    """A list of edges may begin with its numbers of parties and of links, as in ``3 2``."""
    if len(table.rows) < 2:
        return table
    top, *rows = table.rows
    if len(top.cells) not in (2, 3) or not all(re.fullmatch("[0-9]{1,9}", c) for c in top.cells):
        return table
    parties, links = int(top.cells[0]), int(top.cells[-1])
    if top.cells[:-1] != top.cells[:1] * (len(top.cells) - 1):  # Matrix Market says 3 3 2.
        return table
    names = {name for row in rows for name in row.cells[:2]}
    is_unlike = not any(map(is_numeric, names)) or all(
        len(row.cells) != len(top.cells) or looks_like_a_fidelity(row.cell(2)) for row in rows
    )
    if is_unlike and sorted((parties, links)) == sorted((len(names), len(rows))):
        table.source.note("took this row as the numbers of parties and links", top.line)
        return replace(table, rows=rows)
    if (links == len(rows) and parties >= len(names)) or not any(map(is_numeric, names)):
        raise table.source.error(
            f"{quoted(' '.join(top.cells))} may be a link, or the numbers of parties and links; "
            f"below it are {len(names):,} and {len(rows):,}. Add a header such as u, v above the "
            f"first link{table.source.choices.or_rows()}",
            top.line,
        )
    return table


def _say_ends() -> str:
    return f"add a header such as u, v, fidelity, or use {say('NAME', 'u')} and likewise v"


def _is_header(cells: Sequence[str]) -> bool:
    if len(cells) > 1000 or any(map(is_numeric, cells)):
        return False
    sure = {m.role for m in meanings(cells).values() if not m.guessed}
    has_state = not sure.isdisjoint(STATES)
    return bool(end_columns(cells) or (has_state and _unnamed_ends(cells)))


def _unnamed_ends(cells: Sequence[str]) -> Ends | None:
    """One column of pairs, or the first two columns if they alone mean nothing else."""
    known = meanings(cells)
    others = [place for place, cell in enumerate(cells) if cell and place not in known]
    for place in others:
        if words(cells[place]) in _PAIR_HEADINGS:
            return Ends(place, place)
    first_two = len(others) == 2 and sum(map(bool, cells[: others[1]])) == 1
    if first_two and not any(may_name_an_end(cells[place]) for place in others):
        return Ends(others[0], others[1])
    return None


def _ends(table: Table, roles: dict[str, str]) -> Ends:
    source, names = table.source, table.names
    # A column that has been given a role counts as if it were so headed.
    headings = (table.header.cell(place) if table.header else "" for place in range(len(names)))
    cells = [
        "" if roles.get(n) == "ignore" else roles.get(n, h)
        for n, h in zip(names, headings, strict=True)
    ]
    given = sorted((r, names.index(n)) for n, r in roles.items() if r in ("u", "v", "link"))
    if [role for role, _ in given] in (["u", "v"], ["link"]):
        first, second = given[0][1], given[-1][1]
        return Ends(first, second, Ends(first, second, True) in end_columns(names))
    if len(pairs := end_columns(cells)) == 1 and all(p in pairs[0][:2] for _, p in given):
        return pairs[0]
    if pairs:
        rivals = listed(names[place] for pair in pairs for place in pair[:2])
        raise source.error(f"any of {rivals} may hold the parties: {_say_ends()}", table.line)
    if given or not (ends := _unnamed_ends(cells)):
        cause = f"cannot tell which two of {listed(names)} hold the parties"
        raise source.error(f"{cause}: {_say_ends()}", table.line)
    source.note(f"took the parties from {listed(names[p] for p in ends[:2])}", table.line)
    return ends


def _guess_roles(table: Table, said: dict[str, str]) -> dict[str, str]:
    """Without a header, the columns are u, v and fidelity, and then the dim or the sigma."""
    source, rows, names = table.source, table.rows, table.names
    if not said:
        _refuse_unknown_header(source, rows)
        refuse_bare_matrix(table)
    # Between commas, a row longer than the first may hold a decimal comma.
    width = len(names) if table.has_empty_cells else len(rows[0].cells)
    width = max(len(rows[0].cells), min(width, 3)) if table.separator == "," else width
    for row in rows:
        table.require_width(row, width)
    taken = " ".join(said.values()).replace("link", "u v").replace("visibility", "fidelity")
    wanted = [role for role in ("u", "v", "fidelity") if role not in words(taken)]
    guesses: dict[str, str] = {}
    for place, name in ((p, name) for p, name in enumerate(names) if name not in said):
        is_dim = all(re.fullmatch(r"([2-9]|[1-9][0-9]+)?", row.cell(place)) for row in rows)
        role = wanted.pop(0) if wanted else "dim" if is_dim else "sigma"
        if role in (guesses | said).values():
            cause = f"cannot tell what column {name} holds: add a header, or use"
            raise source.error(f"{cause} {say(name, 'ignore')}", table.line)
        for remark in (*table.title, *table.comments) if role == "fidelity" else ():
            if "visibilit" in " ".join(remark.cells).lower():
                cause = "this speaks of visibility, and there is no header: add one, or use"
                raise source.error(f"{cause} {say(name, 'visibility', role)}", remark.line)
        guesses[name] = role
    tell = source.warn if "dim" in guesses.values() else source.note  # Or is it a length?
    tell(
        f"no header: took the columns as {', '.join((guesses | said)[n] for n in names)}",
        rows[0].line,
    )
    return guesses


def _refuse_unknown_header(source: Source, rows: list[Row]) -> None:
    line, first = rows[0]
    below = {cell for row in rows[1:] for cell in row.cells}
    is_text = not any(map(looks_like_a_fidelity, first)) and below.isdisjoint(first)
    odd = [cell for cell in first[2:] if not (is_missing(cell) or re.search(r"\d|^#", cell[:15]))]
    cause, title = "", "begin a title with #"
    roles = {m.role for cell in first if len(cell) > 3 and (m := meaning(cell))}
    if roles - {*FILES, "basis", "bell"} and not any(map(is_numeric, first)):
        cause = f"cannot tell which two of {listed(first)} hold the parties in the rows below"
    elif is_text and len(rows) > 1 and len(first) < len(rows[1].cells):
        cause = f"{quoted(' '.join(first))} may be a link with no fidelity: {title}"
    elif odd:
        cause = f"{quoted(odd[0])} is not a number, nor is this row a known header: {title}"
    elif is_text and len(first) == 2 and len(rows) > 2:
        doubt = "took this as a link, though its parties have no other; if it is a header"
        source.warn(f"{doubt}, use {say(first[0], 'u')} and likewise v", line)
    if cause:
        raise source.error(f"{cause}; {_say_ends()}", line)


def _weigh_guessed_ends(table: Table, entries: list[Entry]) -> None:
    """Columns that do not hold the parties give loops, or links that nowhere meet."""
    for line, name in ((entry.line, name) for entry in entries for name in entry[1:3]):
        if re.search(r"[,;|\s]0?[.,]\d+(?:[,;|\s]|$)", name) and not table.header:
            cause = f"{quoted(name)} may be several cells, under another separator"
            raise table.source.error(f"{cause}: {_say_ends()}", line)
    us, vs = {entry.u for entry in entries}, {entry.v for entry in entries}
    unlike = all(map(is_numeric, us)) != all(map(is_numeric, vs))
    apart = len(us | vs) == 2 * len(entries) and (unlike or table.header)
    if len(entries) > 1 and (apart or all(entry.u == entry.v for entry in entries)):
        doubt = "the first two columns join no links, so one may only number the rows"
        raise table.source.error(f"{doubt}: {_say_ends()}", entries[0].line)


def _refuse_split_number(source: Source, row: Row, columns: list[Meaning | None]) -> None:
    """Between commas, 0,85 is two cells: a fidelity of 0, and 85 in the next column."""
    for place, m in enumerate(columns):
        if m and row.cell(place) == "0" and (after := row.cell(place + 1)).isdigit():
            is_dim = getattr(columns[place + 1], "role", None) == "dim"
            is_whole = after == "0" or (after == "1" and m.role in BELL_STATES)
            if not is_whole and not (is_dim and after in "234"):
                raise source.error(
                    f"{quoted('0,' + after)} may be one number with a decimal comma or two "
                    f"cells: write the {m.role} with a decimal point",
                    row.line,
                )
