"""A report as terminal text. Users' text goes in as `Text`, so that it is never read as markup."""

import io
from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from winterscli.output.report import Column, Paragraph, Report, Table
from winterscli.phrases import printable

_STYLES = {"heading": "bold", "hint": "dim", "good": "green", "alarm": "bold red"}
_GAP = 2
_NARROWEST_TEXT = 14
_RULE_UNDER_HEADER = box.Box("    \n    \n ── \n    \n    \n    \n    \n    \n")


def render(report: Report, width: int, colour: bool) -> str:
    buffer = io.StringIO()
    console = Console(
        file=buffer,
        width=width,
        height=25,
        force_terminal=colour,
        color_system="standard" if colour else None,
        force_jupyter=False,
    )
    for previous, block in zip([None, *report], report, strict=False):
        if previous is not None and Table in (type(previous), type(block)):
            console.print()
        if isinstance(block, Paragraph):
            console.print(Text(printable(block.text), _STYLES.get(block.tone, "")), overflow="fold")
            continue
        if block.title:
            console.print(Text(block.title, "bold"))
        for number, columns in enumerate(_fitting_groups(block.columns, width)):
            if number:
                console.print()
            console.print(_table(columns, width), crop=False)
    return "".join(f"{line.rstrip()}\n" for line in buffer.getvalue().split("\n")[:-1])


def _full_width(column: Column) -> int:
    return max(map(cell_len, [column.title, *column.cells]))


def _least_width(column: Column) -> int:
    return min(_full_width(column), _NARROWEST_TEXT) if column.wraps else _full_width(column)


def _fitting_groups(columns: list[Column], width: int) -> Iterator[list[Column]]:
    """Columns that do not fit go to a further table, under the first column again."""
    group = columns[:1]
    for column in columns[1:]:
        if len(group) > 1 and sum(_least_width(c) + _GAP for c in [*group, column]) - _GAP > width:
            yield group
            group = columns[:1]
        group.append(column)
    yield group


def _table(columns: list[Column], width: int) -> RichTable:
    widths = [_full_width(column) for column in columns]
    while sum(widths) + _GAP * (len(widths) - 1) > width:
        spare = [own - _least_width(column) for own, column in zip(widths, columns, strict=True)]
        if max(spare) <= 0:
            break
        widths[spare.index(max(spare))] -= 1
    table = RichTable(
        box=_RULE_UNDER_HEADER,
        show_edge=False,
        pad_edge=False,
        padding=(0, 0, 0, _GAP - 1),
        width=sum(widths) + _GAP * (len(widths) - 1),
    )
    for column, own in zip(columns, widths, strict=True):
        table.add_column(
            Text(column.title),
            justify="right" if column.numeric else "left",
            width=own,
            overflow="fold",
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))
    return table
