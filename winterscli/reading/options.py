"""What the user can tell the reader."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from winterscli import choices, limits
from winterscli.errors import UsageError, require_between, require_choice, require_count
from winterscli.reading.side.headings import Headings

_REPEATABLE = ("time", "value", "id", "only", "exclude", "sheet", "na", "driver", "group")
_NOT_TEXT = ("max_age", "season_length", "all_sheets", "week_ending", "alone", "totals")
_FILES = ("events", "future", "items")
_NAMED_MARKS = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}


@dataclass(frozen=True)
class ReadOptions:
    time: tuple[str, ...] = ()
    value: tuple[str, ...] = ()
    id: tuple[str, ...] = ()
    forecast_col: str | None = None
    only: tuple[str, ...] = ()
    from_: str | None = None
    until: str | None = None
    exclude: tuple[str, ...] = ()
    max_age: int | None = None
    season_length: int | None = None
    freq: str | None = None
    aggregate: str | None = None
    missing: str | None = None
    na: tuple[str, ...] = ()
    week_ending: bool = False
    sep: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    encoding: str | None = None
    date_format: str | None = None
    sheet: tuple[str, ...] = ()
    all_sheets: bool = False
    holidays: str | None = None
    events: Any = None  # a path or a DataFrame
    heading: Headings = field(default_factory=Headings)
    driver: tuple[str, ...] = ()
    future: Any = None  # likewise
    stockout: str | None = None
    items: Any = None  # likewise
    group: tuple[str, ...] = ()
    alone: bool = False
    # The columns of each --total-by. Those that the items file lacks must be part of the ids.
    totals: Sequence[Sequence[str]] = ()

    @classmethod
    def names(cls) -> list[str]:
        return [option.name for option in fields(cls)]

    @classmethod
    def of(cls, **given: Any) -> Self:
        """From flags or keywords, where one value may stand for several, and a number for text."""
        values: dict[str, Any] = {}
        for name, value in given.items():
            if name not in cls.names():
                raise UsageError(f"There is no keyword {name}. Keywords are named like the flags.")
            if value is None:
                continue
            if name in _REPEATABLE:
                several = isinstance(value, Iterable) and not isinstance(value, str)
                values[name] = tuple(map(str, value if several else [value]))
            elif name == "heading":
                values[name] = Headings.of(value)
            elif name in ("sep", "decimal", "thousands"):
                values[name] = _NAMED_MARKS.get(str(value).lower(), value)
            else:
                values[name] = value if name in _NOT_TEXT + _FILES else str(value)
        return cls(**values)

    def __post_init__(self) -> None:
        for flag, value, valid in (
            ("--freq", self.freq, choices.FREQUENCIES),
            ("--aggregate", self.aggregate, choices.AGGREGATES),
            ("--missing", self.missing, choices.MISSING),
            ("--decimal", self.decimal, (".", ",")),
        ):
            if value is not None:
                require_choice(flag, value, valid)
        require_count("--max-age", self.max_age, 0)
        require_count("--season-length", self.season_length)
        require_between("--season-length", self.season_length or 1, 0, limits.HORIZON, reach=True)
        if self.thousands not in (None, "", ".", ",", " ", "'"):
            raise UsageError("--thousands takes a dot, a comma, an apostrophe, space or none.")
        if self.decimal is not None and self.decimal == self.thousands:
            raise UsageError("--decimal and --thousands cannot be the same mark.")
        if self.future is not None and not self.driver:
            raise UsageError("--future holds the plan for drivers. Name each with --driver.")
        if self.sheet and self.all_sheets:
            raise UsageError("--sheet and --all-sheets both choose the sheets. Give one of them.")
        if self.sep is not None and (len(self.sep) != 1 or self.sep in '"\r\n'):
            raise UsageError("--sep takes one character, such as ';', or the word tab.")

    @property
    def beside(self) -> dict[str, str]:
        """The columns that go with the values but are no series, each with its flag."""
        stockout = {} if self.stockout is None else {self.stockout: "--stockout"}
        return dict.fromkeys(self.driver, "--driver") | stockout

    @property
    def decimal_mark(self) -> str | None:
        """As given, or as the mark for thousands implies."""
        return self.decimal or {".": ",", ",": "."}.get(self.thousands or "")

    @property
    def combining(self) -> str | None:
        """How the rows of one period are combined, if they may be. A count sums ones."""
        if self.aggregate == "count":
            return "sum"
        return self.aggregate or ("sum" if self.freq else None)
