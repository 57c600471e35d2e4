"""Order logs: a row for each sale, or for each line of an invoice."""

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.errors import WintersError
from winterscli.periods import DAY, MONTHS_IN
from winterscli.phrases import flags
from winterscli.reading.cells import filled_down
from winterscli.reading.findings import Findings
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import words
from winterscli.reading.meaning.dates import Dates, read_dates
from winterscli.reading.meaning.frequency import for_summing
from winterscli.reading.meaning.kinds import Kind

_MOSTLY_BLANK = 0.3  # of the dates of transactions: too many to be slips
_NEARLY_ALL = 0.8
_FEW_PERIODS = 3
_DAYS_FOR_WEEKS, _DAYS_FOR_MONTHS = 180, 700


def further_lines(table: Table, date: int) -> Bools:
    """The rows that have no date because they go on with the invoice above them."""
    undated = table.cells[:, date] == ""
    if not undated.any():
        return np.asarray(undated)
    for column, title in enumerate(table.header[:60]):
        if column != date and words.names_document(title):
            numbers = filled_down(table.cells[:, column])
            same = np.append(False, numbers[1:] == numbers[:-1])
            return np.asarray(undated & same & _itemised(table))
    if undated.mean() > _MOSTLY_BLANK:
        return np.asarray(undated & _itemised(table))
    return np.asarray(undated & bool(head_columns(table, undated, date)) & _itemised(table))


def _itemised(table: Table) -> Bools:
    """A row of numbers alone, where the others name an item, is a subtotal."""
    texts = [c for c in table.of_kind(Kind.TEXT)[:20] if c not in table.added]
    named = (table.cells[:, texts] != "").any(axis=1)
    return np.asarray(named | (named.mean() < 0.5) | (len(texts) < 2))


def head_columns(table: Table, further: Bools, date: int) -> list[int]:
    """The columns that, like the date, are filled on an invoice's first line only."""
    labels = [
        column
        for column, title in enumerate(table.header[:60])
        if column != date and (table.kinds[column] == Kind.TEXT or words.names_id(title))
    ]
    return [
        column
        for column in labels
        if (table.cells[further, column] == "").all()
        and (table.cells[~further, column] != "").mean() > _NEARLY_ALL
    ]


def is_log(table: Table, date: int, series: Ints, periods: Ints) -> bool:
    """Whether would-be series are single sales: a row or two each, strewn over days or invoices.

    New items have a row or two as well, but those all lie in the same few periods.
    """
    brief = np.bincount(series) <= 2
    if brief.mean() < _NEARLY_ALL or len(np.unique(periods[brief[series]])) <= _FEW_PERIODS:
        return False
    regular = (*MONTHS_IN, "weekly", "index")
    return has_documents(table) or _dates(table, date).frequency not in regular


def has_documents(table: Table) -> bool:
    return any(map(words.names_document, table.header[:60]))


def is_dated(table: Table, column: int) -> bool:
    return _dates(table, column).unit == "day"


def has_times_of_day(table: Table, column: int) -> bool:
    """Whether rows are stamped when they happened, and not once an hour or a day."""
    return len({cell.partition(":")[2][:2] for cell in table.sample(column)}) > 4


def _dates(table: Table, column: int) -> Dates:
    texts = table.coded(column)[1]
    return read_dates(texts, np.ones(len(texts), bool), None, Findings(""))


def _frequency_for(dates: Dates) -> str:
    """A long log is planned in long periods, however many rows it has."""
    moments = np.sort(dates.moments[dates.readable])
    days = np.ptp(moments) // DAY if len(moments) else 0
    if days > _DAYS_FOR_MONTHS or dates.unit != "day" or not len(moments):
        return "monthly"
    finest = "weekly" if days > _DAYS_FOR_WEEKS else "daily"
    return for_summing(moments, np.zeros_like(moments), finest)


def refusal(table: Table, date: int, amount: int | None, ids: list[int]) -> WintersError:
    freq = _frequency_for(_dates(table, date))
    if amount is None:
        verb, cure = "count", flags(("--freq", freq), ("--aggregate", "count"))
    else:
        verb, cure = "sum", flags(("--freq", freq), ("--value", table.names[amount]))
    each = f" For a series each, name one of {table.listing(ids)} with --id." if ids else ""
    return WintersError(
        f"{table.file} is a log of orders, not a set of series. To {verb} its rows, run the "
        f"command again with {cure}.{each}"
    )
