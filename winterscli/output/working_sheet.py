"""The sheet of a fit's workbook that shows the working, in formulas that stay live."""

import math
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from winterscli.analysis.working.equations import COVERED, has_equations, worked_out
from winterscli.analysis.working.steps import adjustments, steps_of
from winterscli.analysis.working.table import Working
from winterscli.analysis.working.terms import Call, Cell, Constant, Number, Quantity, Term
from winterscli.output import names
from winterscli.output.report import decimals_for
from winterscli.output.sheets import HEADING, LINE, write_text
from winterscli.phrases import counted, printable
from winterscli.pipeline.forecast import default_horizon
from winterscli.running.result import Result

MOST_PERIODS = 20_000
_WIDTH, _PERIOD_WIDTH = 13, 18  # in characters
_CONSTANTS, _MEASURES = 2, 5  # the columns of their values
_INPUT = {"bg_color": "#fff2cc"}
_COMING = {"bg_color": "#ddebf7"}
_BOLD = {"bold": True}
_HOW_TO_USE = (
    "Change a yellow cell, and the rest follows. The blue rows are the forecasts. A period with 0 "
    "under Scored is an estimate: it moves the forecasts, but has no error."
)


def add(book: Any, result: Result[Any]) -> None:
    """For the first series that has equations. Without one, the sheet says why."""
    sheet, sound = _Sheet(book), result.sound()
    shown = [
        at for at in sound if has_equations(result.series[at].method, result.series[at].params)
    ]
    at = (shown or sound)[0]
    found, series, label = result.series[at], result.data.series[at], names.label(result, at)
    sheet.line(f"The working: {label}", {"bold": True, "font_size": 14})
    if not shown or len(found.answer.values) > MOST_PERIODS:
        text = f"The sheet working has formulas only for {COVERED}. Choose one of those with -m."
        if shown:
            text = (
                f"The sheet working has formulas for at most {MOST_PERIODS:,} periods. "
                "Choose the latest with --from."
            )
        sheet.line(text)
        result.note("working", text)
        return
    notes = list(adjustments(found, series))
    if len(result.series) > 1:
        notes.append(
            f"The sheet working covers {label}, one of {counted(len(result.series), 'series')}. "
            "For another, add --only ID."
        )
    for text in notes:
        if text not in result.notes:
            result.note("working", text)
    working = worked_out(found.answer, found.params, default_horizon(series.season_length))
    sheet.columns = working.columns()
    sheet.sentences(
        [
            f"Method: {found.method}{_kind(found.params)}.",
            _HOW_TO_USE,
            *notes,
            *_remarks(working, found.answer.start is not None),
        ]
    )
    steps = steps_of(working, found.answer, series, range(working.last, working.last + 1))
    equations = [step.symbols for step in steps]
    first = min(min(quantity.terms, default=1) for quantity in sheet.columns)
    periods = {
        t: series.calendar.label(found.answer.first + t - 1) if t > 0 else "start"
        for t in range(first, working.coming.stop)
    }
    sheet.write(working, equations, periods)


def _kind(params: dict[str, Any]) -> str:
    """The settings that are no cells."""
    return "".join(
        f", {key}={params[key]}" for key in ("seasonal", "init", "order") if key in params
    )


def _remarks(working: Working, is_a_smoother: bool) -> list[str]:
    remarks = []
    if is_a_smoother:
        remarks.append(
            "The start values are numbers, so they do not follow a changed actual. With Solver, "
            "minimise the cell of MSD by changing the constants, each from 0 to 1."
        )
    if working.coming[0] in working.actual.terms:
        remarks.append("After the history, each forecast stands in for its actual.")
    ahead = working.forecast.values(working.coming[0], working.coming[-1])
    if min(ahead) < 0 <= min(working.actual.values(1, working.last)):
        remarks.append(
            "winters forecast raises a negative forecast to 0, unless --allow-negative is given."
        )
    return remarks


class _Sheet:
    """Written from the top down: sentences, equations, constants and measures, and the periods."""

    def __init__(self, book: Any) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet("working"), 0
        self.columns: list[Quantity] = []
        self.places: dict[Constant, tuple[int, int]] = {}
        self.row_of_zero = 0  # where t = 0 is, or would be
        self.styles: dict[str, Any] = {}
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def style(self, properties: dict[str, Any]) -> Any:
        if (key := repr(properties)) not in self.styles:
            self.styles[key] = self.book.add_format(properties)
        return self.styles[key]

    def address(self, term: Cell | Constant) -> str:
        if isinstance(term, Constant):
            return str(xl_rowcol_to_cell(*self.places[term], True, True))
        column = 1 + self.columns.index(term.quantity)
        return str(xl_rowcol_to_cell(self.row_of_zero + term.t, column, term.pinned, term.pinned))

    def line(self, text: str, look: dict[str, Any] | None = None) -> None:
        write_text(self.sheet, self.row, 0, printable(text), self.style(look or {}))
        self.row += 1

    def sentences(self, texts: list[str]) -> None:
        """Each wrapped across the table."""
        look, count = {"text_wrap": True, "valign": "top"}, len(self.columns)
        for text in texts:
            self.sheet.merge_range(self.row, 0, self.row, count, "", self.style(look))
            lines = math.ceil(len(text) / (_PERIOD_WIDTH + count * _WIDTH))
            self.sheet.set_row(self.row, LINE * lines)
            self.line(text, look)
        self.row += 1

    def write(self, working: Working, equations: list[str], periods: dict[int, str]) -> None:
        self.line("Equations", _BOLD)
        self.sentences(equations)
        blocks = [
            ("Constants", _CONSTANTS, working.constants),
            ("Accuracy", _MEASURES, working.measures()),
        ]
        for _, column, constants in blocks:
            self.places |= {one: (row, column) for row, one in enumerate(constants, self.row + 1)}
        heading = max(row for row, _ in self.places.values()) + 2
        self.row_of_zero = heading + 2 - min(periods)
        for title, column, constants in blocks:
            left = 0 if column == _CONSTANTS else column - 1
            self.sheet.write_string(self.row, left, title, self.style(_BOLD))
            for one in constants:
                self._constant(one, left)
        self._periods(working, periods, heading)

    def _constant(self, constant: Constant, left: int) -> None:
        row, column = self.places[constant]
        self.sheet.write_string(row, left, constant.title)
        write_text(self.sheet, row, left + 1, constant.symbol, self.style({"align": "right"}))
        code, _ = _number_format(
            [constant.value], isinstance(constant.term, Call) and constant.term.name == "COUNT"
        )
        look = _INPUT if isinstance(constant.term, Number) else {"num_format": code, "shrink": True}
        self._cell(row, column, constant.term, look)
        if constant.bounds:
            low, high = constant.bounds
            kind = "integer" if isinstance(low, int) else "decimal"
            rule = {"validate": kind, "criteria": "between", "minimum": low, "maximum": high}
            message = {"error_message": f"Give a number from {low:g} to {high:g}."}
            self.sheet.data_validation(row, column, row, column, rule | message)

    def _periods(self, working: Working, periods: dict[int, str], heading: int) -> None:
        self.sheet.set_column(0, 0, _PERIOD_WIDTH)
        self.sheet.repeat_rows(heading, heading + 1)
        self.sheet.write_column(heading, 0, ["Period", ""], self.style(HEADING))
        self.sheet.ignore_errors({"number_stored_as_text": "A1:A1048576"})
        for t, label in periods.items():
            look = _COMING if t > working.last else {}
            self.sheet.write_string(self.row_of_zero + t, 0, label, self.style(look))
        working.time.terms |= {t: Number(t) for t in periods if t < 1}
        for column, quantity in enumerate(self.columns, 1):
            titles = [quantity.title, quantity.symbol]
            self.sheet.write_column(
                heading, column, titles, self.style(HEADING | {"align": "right"})
            )
            code, width = _number_format(
                [term.value for term in quantity.terms.values()],
                all(isinstance(term, Number) for term in quantity.terms.values()),
            )
            self.sheet.set_column(column, column, max(_WIDTH, width, len(quantity.title) + 2))
            for t in working.coming:
                self.sheet.write_blank(self.row_of_zero + t, column, None, self.style(_COMING))
            for t, term in quantity.terms.items():
                is_input = isinstance(term, Number) and quantity is not working.time
                look = _COMING if t > working.last else _INPUT if is_input else {}
                self._cell(self.row_of_zero + t, column, term, look | {"num_format": code})

    def _cell(self, row: int, column: int, term: Term, look: dict[str, Any]) -> None:
        if isinstance(term, Number):
            self.sheet.write_number(row, column, float(term.value), self.style(look))
        else:
            stored = term.value if math.isfinite(term.value) else ""
            formula = "=" + term.formula(self.address)
            self.sheet.write_formula(row, column, formula, self.style(look), stored)


def _number_format(values: list[float], may_be_whole: bool) -> tuple[str, int]:
    """A column's code and width. Formulas that now give whole numbers may not after a change."""
    if (decimals := decimals_for(values, 5)) is None:
        return "0.0000E+00", _WIDTH
    decimals = decimals if may_be_whole else max(decimals, 2)
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    return "#,##0" + f".{'0' * decimals}" * bool(decimals), len(f"{largest:,.{decimals}f}") + 3
