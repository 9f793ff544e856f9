"""The formats that need only the labels. Each yields its text a set at a time.

With `marked`, a format that has room for it says of each set whether it is proved. With `sided`,
the sets are blocks, and it says which side each vertex is on. Any names and titles come last.
"""

import functools
import json
import re
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator

from qcmine.annotation.stored import Annotations
from qcmine.errors import InputError
from qcmine.export.choose import Row, memberships
from qcmine.results.sides import side_of, split_sides
from qcmine.results.spreadsheets import defused, quoted
from qcmine.wording import option, plural, shown

_NEEDS_QUOTES = re.compile(r'[",;\s]|^$')
_BREAKS_QUICK = re.compile(r"[\s\0]|^$")
_BREAKS_GMT = re.compile(r"[\0\t-\r\x1c-\x1e\x85\u2028\u2029]|^$")


def csv_text(
    rows: Iterable[Row],
    marked: bool,
    sided: bool,
    annotations: Annotations,
    note: Callable[[str], None],
) -> Iterator[str]:
    cell = _cells(note)

    def cell_and_side(label: str) -> str:
        return f"{cell(label)},{side_of(label)}"

    yield "result,size,vertex" + ",side" * sided + ",proved" * marked
    yield ",name" * bool(annotations.names) + ",title" * annotations.has_sets + "\n"
    for number, labels, proved in rows:
        start, mark = f"{number},{len(labels)},", f",{_truth(proved)}" * marked
        end = _title_cell(annotations, [number], cell) + "\n"
        cells = map(cell_and_side if sided else cell, labels)
        if annotations.names:
            names = (cell(annotations.name_of(label)) for label in labels)
            cells, mark = map(f"{{}}{mark},{{}}".format, cells, names), ""
        yield start + (mark + end + start).join(cells) + mark + end


def nodes_text(
    rows: Iterable[Row],
    noun: str,
    marked: bool,
    sided: bool,
    annotations: Annotations,
    note: Callable[[str], None],
    others: Iterable[str] = (),
) -> Iterator[str]:
    """A CSV row for each member, and then for any `others` that are in no set.

    Gephi finds a node by "id", and Cytoscape by column 1.
    """
    cell, (membership, unproved) = _cells(note), memberships(rows)
    membership |= {label: array("I") for label in others if label not in membership}
    columns = f"id,label,{plural(noun)},{noun}_count,first_{noun}"
    yield columns + ",side" * sided + ",unproved" * marked
    yield ",title" * annotations.has_sets + "\n"
    for id_, (label, numbers) in zip(node_ids(membership), membership.items(), strict=True):
        name, first = annotations.name_of(label), numbers[0] if numbers else ""
        cells = [cell(id_), cell(name), "|".join(map(str, numbers)), len(numbers), first]
        if sided:
            cells.append(side_of(label))
        if marked:
            cells.append("|".join(str(each) for each in numbers if each in unproved))
        yield ",".join(map(str, cells)) + _title_cell(annotations, numbers, cell) + "\n"


def _title_cell(annotations: Annotations, sets: Iterable[int], cell: Callable[[str], str]) -> str:
    """With the comma before it, if the table has a column of titles."""
    title = annotations.first_title(sets)
    return f",{title and cell(title)}" * annotations.has_sets


def node_ids(labels: Collection[str]) -> list[str]:
    """A node's id is its label, unless some label names a vertex on each side of a block."""
    plain = list(map(str, labels))
    if len(set(plain)) == len(plain):
        return plain
    return [f"{side_of(label)}:{label}" for label in labels]


def _cells(note: Callable[[str], None]) -> Callable[[str], str]:
    """A function that makes a CSV cell of a label, so that no spreadsheet runs it as a formula."""
    has_noted = False

    @functools.cache
    def cell(label: str) -> str:
        nonlocal has_noted
        if (safe := defused(label)) != label:
            if not has_noted:
                note(
                    f"Labels such as {shown(label)} have a ' put before them, so that no "
                    f"spreadsheet runs one as a formula. {option('format', 'jsonl')} leaves them "
                    "as they are."
                )
            has_noted = True
        return quoted(safe) if _NEEDS_QUOTES.search(safe) else safe

    return cell


def jsonl_text(
    rows: Iterable[Row], marked: bool, sided: bool, annotations: Annotations
) -> Iterator[str]:
    string = functools.cache(json.dumps)
    for number, labels, proved in rows:
        lists = {"vertices": labels} | (split_sides(labels) if sided else {})
        lists |= {"names": list(map(annotations.name_of, labels))} if annotations.names else {}
        members = ", ".join(f'"{key}": [{", ".join(map(string, v))}]' for key, v in lists.items())
        mark = f', "proved": {_truth(proved)}' * marked
        title = f', "title": {string(annotations.titles.get(number))}' * annotations.has_sets
        yield f'{{"result": {number}, "size": {len(labels)}, {members}{mark}{title}}}\n'


def gmt_text(
    rows: Iterable[Row], noun: str, sided: bool, annotations: Annotations
) -> Iterator[str]:
    """Each side of a block is a set of its own."""
    field = refusing(_BREAKS_GMT, "gmt")
    for number, labels, proved in rows:
        name = f"{noun if proved else 'unproved'}_{number}"
        sets = (
            {f"{name}_{s}": v for s, v in split_sides(labels).items()} if sided else {name: labels}
        )
        title = " ".join(annotations.first_title([number]).split())
        for set_name, members in sets.items():
            yield (
                "\t".join((set_name, title or f"size {len(members)}", *map(field, members))) + "\n"
            )


def quick_text(rows: Iterable[Row]) -> Iterator[str]:
    word = refusing(_BREAKS_QUICK, "quick")
    for _, labels, _ in rows:
        yield f"{len(labels)} {' '.join(map(word, labels))}\n"


def _truth(value: bool) -> str:
    return "true" if value else "false"


def refusing(trouble: re.Pattern[str], format_: str) -> Callable[[str], str]:
    """A function that passes a label on, unless the format has no way to write it."""

    @functools.cache
    def checked(label: str) -> str:
        if found := trouble.search(label):
            cause = f"it holds {shown(found[0])}" if label else "it is empty"
            raise InputError(
                f"The format {format_} cannot carry the label {shown(label)}: {cause}.\n"
                f"Use {option('format', 'jsonl')}, which carries any label."
            )
        return label

    return checked
