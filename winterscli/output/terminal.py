"""A report as terminal text. Users' text goes in as `Text`, so that it is never read as markup."""

import io
import re
from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from winterscli.output.report import Column, Paragraph, Report, Table
from winterscli.phrases import printable

_STYLES = {
    "heading": "bold",
    "hint": "dim",
    "terminal": "dim",
    "good": "green",
    "alarm": "bold red",
}
_GAP = 2
_NARROWEST_NAME, _NARROWEST_TEXT, _LONGEST_WORD = 12, 14, 28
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
    report = [
        one
        for one in report
        if not (one.page_only if isinstance(one, Table) else one.tone == "page")
    ]
    for previous, block in zip([None, *report], report, strict=False):
        if previous is not None and Table in (type(previous), type(block)):
            console.print()
        if isinstance(block, Paragraph):
            text = Text(printable(block.text), _STYLES.get(block.tone, ""))
            whole = block.tone == "command"
            console.print(text, overflow="ignore" if whole else "fold", soft_wrap=whole)
            continue
        if block.title:
            console.print(Text(printable(block.title), "bold"))
        for number, columns in enumerate(_fitting_groups(block.columns, width)):
            if number:
                console.print()
            console.print(_table(columns, width), crop=False)
    return "".join(f"{line.rstrip()}\n" for line in buffer.getvalue().split("\n")[:-1])


def _full_width(column: Column) -> int:
    return max(map(cell_len, [column.title, *column.cells]))


def _least_width(column: Column) -> int:
    if not column.wraps:
        return _full_width(column)
    if column.breaks_words:
        return min(_full_width(column), _NARROWEST_NAME)
    longest = max(cell_len(word) for cell in (column.title, *column.cells) for word in _words(cell))
    return min(_full_width(column), max(_NARROWEST_TEXT, min(longest, _LONGEST_WORD)))


def _words(text: str) -> list[str]:
    """Each with the mark after it. An id breaks at its slashes and underscores too."""
    return re.findall(r"[^ /_]*(?:[ /_]+|$)", text)


def _wrapped(text: str, width: int) -> Text:
    lines = [""]
    for word in _words(text):
        if lines[-1] and word and cell_len(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return Text("\n".join(line.rstrip() for line in lines))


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
            _wrapped(column.title, own),
            justify="right" if column.numeric else "left",
            width=own,
            overflow="fold",
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(_wrapped, row, widths))
    return table
