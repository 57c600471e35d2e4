"""The sheet of a forecast's workbook that is for people: last year beside the plan."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rich.cells import cell_len
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from winterscli.arrays import Floats
from winterscli.output import names
from winterscli.output.concerns import concerns
from winterscli.output.groups import groups_of
from winterscli.output.ranking import lifecycle_of
from winterscli.output.report import decimals_for
from winterscli.output.review import Review, growth
from winterscli.output.sheets import HEADING, LINE, write_text
from winterscli.output.views import opening
from winterscli.output.views.forecast import is_overridden
from winterscli.phrases import counted, printable
from winterscli.running.result import Result

MOST_ITEMS = 100_000  # the smaller ones share a row
MOST_PERIODS, _MOST_CELLS = 400, 1_500_000  # of the plan by period, which the sheet `plan` has too
_TOTAL_ROW, _HEADING_ROW, _FIRST_ROW = 3, 4, 5
_WIDEST_TEXT, _WIDTH_OF_A_SENTENCE = 50, 110
_MOST_LINES = 6  # of a row
_PLAN, _PERCENT = "Plan", "+0.0%;-0.0%;0.0%"
_TOTAL = {"bold": True, "bg_color": "#ddebf7"}
_HOW_TO_CHANGE = "To change the plan, fill in the sheet overrides."


class _Figures(NamedTuple):
    title: str
    values: Floats
    code: str  # Excel's number format
    adds_up: bool = True


class _Texts(NamedTuple):
    title: str
    values: Sequence[str]


_Columns = list[_Figures | _Texts]


def add(book: Any, result: Result[Any]) -> None:
    """The workbook opens on it."""
    review, sheet = Review.of(result), book.add_worksheet("review")
    single = len(result.series) == 1
    columns, left_out = (_by_period(review), "") if single else _by_item(review)
    columns = [*columns[:1], *filter(_is_filled, columns[1:])]
    widths = list(map(_width, columns))
    subject = names.label(result, 0) if single else Path(result.data.name).name
    title = book.add_format({"bold": True, "font_size": 14})
    write_text(sheet, 0, 0, printable(f"Forecast: {subject}"), title)
    remarks = " ".join(filter(None, [opening.basis(review), left_out, _HOW_TO_CHANGE]))
    _write_sentences(book, sheet, 1, opening.headline(review), widths, "black")
    _write_sentences(book, sheet, 2, remarks, widths, "#595959")
    for at, (column, width) in enumerate(zip(columns, widths, strict=True)):
        sheet.set_column(at, at, width)
        _write_column(book, sheet, at, column)
    _write_totals(book, sheet, columns, review.past_title)
    _fit_rows(sheet, columns)
    sheet.autofilter(_HEADING_ROW, 0, _HEADING_ROW + len(columns[0].values), len(columns) - 1)
    sheet.freeze_panes(_FIRST_ROW, 1 + (columns[1].title == "Name"))
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.repeat_rows(_HEADING_ROW)
    printed = len(columns) if single else [one.title for one in columns].index("Note") + 1
    sheet.print_area(0, 0, _HEADING_ROW + len(columns[0].values), printed - 1)
    sheet.fit_to_pages(1, 0)
    sheet.activate()


def _is_filled(column: _Figures | _Texts) -> bool:
    if column.title in (_PLAN, "Note"):
        return True
    return any(column.values) if isinstance(column, _Texts) else not np.isnan(column.values).all()


def _units_code(values: Floats) -> str:
    decimals = decimals_for(values, 2)
    return "0.000E+00" if decimals is None else f"#,##0.{'0' * decimals}".rstrip(".")


def _signed(code: str) -> str:
    return f"+{code};-{code};0"


def _comparison(review: Review, past: Floats, plan: Floats, prices: Floats) -> _Columns:
    units, money = _units_code(plan), _units_code(plan * prices)
    return [
        _Figures(review.past_title, past, units),
        _Figures(_PLAN, plan, units),
        _Figures("Change", plan - past, _signed(units)),
        _Figures("Change %", np.array(list(map(growth, plan, past))), _PERCENT, adds_up=False),
        _Figures(f"{review.past_title} in money", past * prices, money),
        _Figures("Plan in money", plan * prices, money),
        _Figures("Change in money", (plan - past) * prices, _signed(money)),
    ]


def _by_period(review: Review) -> _Columns:
    """Of one series. Periods past the first year have a column of their own, outside the sums."""
    result, rows = review.result, review.result.rows(0)
    later = np.arange(len(rows["period"])) >= review.count
    past = np.append(review.before[0], np.full(later.sum(), np.nan))
    plan, units = np.where(later, np.nan, rows["forecast"]), _units_code(rows["forecast"])
    columns: _Columns = [
        _Texts("Period", rows["period"].tolist()),
        *_comparison(review, past, plan, review.prices[:1]),
    ]
    columns.insert(3, _Figures("Later plan", np.where(later, rows["forecast"], np.nan), units))
    for name in (name for name in rows if name[:3] in ("lo_", "hi_")):
        title = f"{'Low' if name[:3] == 'lo_' else 'High'} {name[3:]}%"
        columns.append(_Figures(title, rows[name], units, adds_up=False))
    if is_overridden(rows):
        moves = rows["forecast"] - rows["statistical"]
        columns += [
            _Figures("Overrides", moves, _signed(units)),
            _Texts("Reason", result.reasons(0)),
        ]
    return columns


def _by_item(review: Review) -> tuple[_Columns, str]:
    """With a sentence on what has no row. Totals have none, since the filters make any of them."""
    result, series, to_decide = review.result, review.result.data.series, concerns(review)
    is_past = review.retired & (np.nan_to_num(review.past) == 0) & (review.plan == 0)
    items = (
        review.items[~is_past[review.items]] if not is_past[review.items].all() else review.items
    )
    ranked = review.largest_first(items, np.fmax(review.plan, review.past))
    failed = [at for at, one in enumerate(result.series) if one.error and not series[at].is_total]
    every = [*failed, *sorted(ranked, key=review.retired.__getitem__)]
    shown, rest = every[:MOST_ITEMS], every[MOST_ITEMS:]

    def figures(column: _Figures | _Texts) -> _Figures:
        assert isinstance(column, _Figures)
        others = column.values[rest]
        summed = np.nansum(others) if column.adds_up and not np.isnan(others).all() else np.nan
        return column._replace(values=np.append(column.values[shown], [summed] * bool(rest)))

    def note(at: int) -> str:
        return to_decide[at].text if at in to_decide else opening.remark(review, at)

    units, moves = _units_code(review.plan), review.overridden
    then, now = review.last_run or (review.plan * np.nan, review.plan)
    numbers = [
        *_comparison(review, review.past, review.plan, review.prices),
        _Figures("Since the last run", now - then, _signed(units)),
        _Figures("Overrides", np.where(moves == 0, np.nan, moves), _signed(units)),
    ]
    columns: _Columns = [
        _Texts("Item", [series[at].id for at in shown] + [f"{len(rest):,} others"] * bool(rest)),
        _Texts("Name", [names.name_of(series[at]) for at in shown]),
        *(
            _Texts(title[:1].upper() + title[1:], [values[at] for at in shown])
            for title, values in groups_of(result.data).items()
        ),
        _Texts("Lifecycle", [lifecycle_of(result, at) for at in shown]),
        *map(figures, numbers),
        _Texts("Note", list(map(note, shown))),
    ]
    if len(labels := review.labels()) <= min(MOST_PERIODS, _MOST_CELLS // len(shown)):
        code = _units_code(review.ahead[shown, 0])
        periods = zip(labels, review.ahead.T, strict=True)
        columns += [figures(_Figures(label, values, code)) for label, values in periods]
    gone = len(review.items) - len(items)
    left_out = f"Not listed: {counted(gone, 'retired item')} with nothing to compare."
    return columns, left_out if gone else ""


def _width(column: _Figures | _Texts) -> int:
    """With room for the filter's button beside the heading's longest word."""
    heading = max(map(cell_len, column.title.split()), default=0) + 5
    if isinstance(column, _Texts):
        return min(max(heading, *(cell_len(text) + 2 for text in set(column.values))), _WIDEST_TEXT)
    size = (
        np.nansum(np.abs(column.values))
        if column.adds_up
        else np.fmax.reduce(np.abs(column.values))
    )
    digits = len(f"{size:,.0f}") + len(column.code.split(";")[0].partition(".")[2])
    return min(max(heading, digits + 4, 14 if "money" in column.title else 11), _WIDEST_TEXT)


def _fit_rows(sheet: Any, columns: _Columns) -> None:
    """LibreOffice leaves a row too low for its wrapped text."""
    sheet.set_row(_HEADING_ROW, 2 * LINE)
    texts = [column.values for column in columns if isinstance(column, _Texts)]
    for row, cells in enumerate(zip_longest(*texts, fillvalue=""), _FIRST_ROW):
        if (lines := math.ceil(max(map(cell_len, cells)) / _WIDEST_TEXT)) > 1:
            sheet.set_row(row, LINE * min(lines, _MOST_LINES))


def _write_sentences(
    book: Any, sheet: Any, row: int, text: str, widths: list[int], colour: str
) -> None:
    edges = np.cumsum(widths)
    last = max(int(np.searchsorted(edges, _WIDTH_OF_A_SENTENCE, "right")) - 1, 1)
    style = book.add_format({"text_wrap": True, "valign": "top", "font_color": colour})
    sheet.merge_range(row, 0, row, last, "", style)
    write_text(sheet, row, 0, text, style)
    sheet.set_row(row, LINE * math.ceil(len(text) / edges[last]) + 2)


def _write_column(book: Any, sheet: Any, at: int, column: _Figures | _Texts) -> None:
    side = "left" if isinstance(column, _Texts) else "right"
    layout = {"align": side, "valign": "top", "indent": int(column.title in ("Note", "Reason"))}
    write_text(
        sheet,
        _HEADING_ROW,
        at,
        column.title,
        book.add_format(HEADING | layout | {"text_wrap": True}),
    )
    if isinstance(column, _Texts):
        style = book.add_format(layout | {"text_wrap": True})
        for row, text in enumerate(column.values, _FIRST_ROW):
            write_text(sheet, row, at, text, style)
        return
    style = book.add_format(layout | {"num_format": column.code})
    for row, value in enumerate(column.values.tolist(), _FIRST_ROW):
        if math.isfinite(value):
            sheet.write_number(row, at, value, style)


def _write_totals(book: Any, sheet: Any, columns: _Columns, past_title: str) -> None:
    """Above the headings, where no sort moves them. SUBTOTAL sums the rows that a filter shows."""
    last, sums = _HEADING_ROW + len(columns[0].values), dict[str, tuple[str, float]]()
    for at, column in enumerate(columns):
        style = book.add_format(_TOTAL)
        sheet.write_blank(_TOTAL_ROW, at, None, style)
        if isinstance(column, _Texts):
            continue
        style.set_num_format(column.code)
        if column.adds_up:
            formula = f"=SUBTOTAL(109,{xl_range(_FIRST_ROW, at, last, at)})"
            total = float(np.nansum(column.values))
            sheet.write_formula(_TOTAL_ROW, at, formula, style, total)
            sums[column.title] = xl_rowcol_to_cell(_TOTAL_ROW, at), total
        elif column.code == _PERCENT:
            (before, past), (now, plan) = sums[past_title], sums[_PLAN]
            formula = f'=IF({before}>0,{now}/{before}-1,"")'
            sheet.write_formula(
                _TOTAL_ROW, at, formula, style, growth(plan, past) if past > 0 else ""
            )
    sheet.write_string(_TOTAL_ROW, 0, "Total", book.add_format(_TOTAL))
