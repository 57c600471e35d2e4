"""The numbers and periods in a side file's cells."""

import re
from collections.abc import Callable, Sequence

from winterscli.arrays import Texts
from winterscli.phrases import quoted
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.numbers import Numbers, is_number, read_numbers, settled_marks
from winterscli.reading.side.columns import Column
from winterscli.reading.side.files import LEAD_TIME
from winterscli.reading.side.matching import SideTable

_DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)\b( \d\d?:\d\d.*)?")
_INDONESIAN_OF_STOCK = frozenset(
    ["stok", "saldo", "sisa", "persediaan", "tersedia", "kode", "barang"]
)


def spare_numbers(table: SideTable) -> list[int]:
    """The columns of numbers that were taken for no key."""
    return [at for at in table.spare if any(map(is_number, table.cells[:50, at]))]


def described(column: Column, cell: str) -> str:
    return f"{column.key} is {quoted(cell) if cell else 'empty'}"


def _is_continental(table: SideTable) -> bool:
    """Whether 1.200 is more likely over a thousand."""
    lead_time = table.positions(LEAD_TIME.key)
    titles = " ".join(title for at, title in enumerate(table.titles) if at not in lead_time)
    telling = words.INDONESIAN if table.has_own_names else words.INDONESIAN | _INDONESIAN_OF_STOCK
    return table.grid.separator == ";" or words.mentions(titles, telling)


def numbers_in(table: SideTable, cells: Texts) -> Numbers:
    """Some of a table's cells, as [row, column], with a warning if a mark had to be guessed."""
    read = read_numbers(
        cells,
        table.grid.separator is None,
        None,
        lambda: settled_marks(table.cells.ravel()),
        _is_continental(table),
    )
    if read.guessed.any():
        table.findings.warn(
            "doubtful-mark",
            f"{table.findings.name}: {quoted(cells[read.guessed][0])} was read as "
            f"{read.values[read.guessed][0]:g}, though its mark can be for thousands or decimals. "
            "To settle it, write thousands without a mark, or add a zero to the decimals.",
        )
    return read


def warn_of_day_or_year(table: SideTable, texts: Sequence[str]) -> None:
    """For texts such as Jan-27, which were read as months."""
    if texts:
        table.findings.warn(
            "day-or-year",
            f"{table.findings.name}: the number in {quoted(texts[0])} was read as a year. If it is "
            "a day, write the dates like 2024-03-31.",
        )


def in_one_order(
    table: SideTable, texts: Sequence[str], date_format: str | None, month_first: bool
) -> Callable[[str], str]:
    """03/04/2025 is read as the file's other dates show, or else as the history's are."""
    dates = {
        text: found
        for text in dict.fromkeys(texts)
        if (found := _DAY_AND_MONTH.match(text))
        and not (date_format and spellings.with_format(text, date_format))
    }
    first, second = (max((int(d[at]) for d in dates.values()), default=0) for at in (1, 3))
    if max(first, second) > 12:
        month_first = first <= 12
    elif doubtful := [text for text, date in dates.items() if int(date[1]) != int(date[3])]:
        order = spellings.MONTH_FIRST if month_first else spellings.DAY_FIRST
        table.findings.warn(
            "day-or-month",
            f"{table.findings.name}: dates such as {quoted(doubtful[0])} were read {order}. If "
            "that is wrong, write them like 2024-03-31.",
        )

    def as_iso(text: str) -> str:
        if not (date := dates.get(text)):
            return text
        month, day = (date[1], date[3]) if month_first else (date[3], date[1])
        year = date[4] if len(date[4]) == 4 else ("20" if date[4] < "69" else "19") + date[4]
        return f"{year}-{month:0>2}-{day:0>2}{date[5] or ''}"

    return as_iso
