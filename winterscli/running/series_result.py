"""What a command found out about one series. It becomes a dictionary only to be written."""

from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from winterscli.arrays import Floats, Ints
from winterscli.engine.accuracy import Accuracy
from winterscli.notes import Note
from winterscli.series import Series


class EffectSize(NamedTuple):
    name: str
    kind: str
    percent: float
    lo: float  # the 95% limits of the percentage
    hi: float
    per: str  # what the percentage is for

    @property
    def is_clear(self) -> bool:
        return self.lo * self.hi > 0


class Answer(Protocol):
    """What only one command says of a series."""

    def written(self) -> dict[str, Any]: ...


AnAnswer = TypeVar("AnAnswer", bound=Answer | None)


@dataclass(slots=True)
class SeriesResult(Generic[AnAnswer]):
    warnings: tuple[Note, ...] = ()
    urgent: tuple[Note, ...] = ()  # those of the warnings that --quiet must not hide
    error: Note | None = None
    method: str | None = ""  # None if it is not known, and empty if the command fits none
    params: dict[str, Any] = field(default_factory=dict)  # the method's own keys
    details: dict[str, Any] = field(default_factory=dict)  # others, such as a trend's tests
    effects: list[EffectSize] | None = None
    accuracy: Accuracy | None = None
    lifecycle: str | None = None  # new, active or retired, where it was forecast
    answer: AnAnswer = field(init=False)  # unset if the series failed
    marks: dict[str, Ints] | None = None  # for charts: the periods in which each effect peaks
    item_factors: Floats | None = None  # for totals: those of its drivers and its own events

    def warn(self, note: Note, urgent: bool = False) -> None:
        self.warnings += (note,)
        if urgent:
            self.urgent += (note,)

    def withdraw(self, kind: str) -> None:
        self.warnings = tuple(note for note in self.warnings if note.kind != kind)
        self.urgent = tuple(note for note in self.urgent if note.kind != kind)

    def written(self, series: Series, as_item: bool = False) -> dict[str, Any]:
        """Its keys in JSON, but for the rows."""
        keys: dict[str, Any] = {
            "id": series.id,
            "status": "failed" if self.error else "ok",
            "warnings": [*series.warnings, *series.notes, *self.warnings],
            "frequency": series.calendar.frequency,
            "season_length": series.season_length,
        }
        if self.error:
            keys["error"] = self.error
        else:
            if self.method != "":
                keys.update(method=self.method, params=self.params, **self.details)
            if self.effects is not None:
                keys["effects"] = [effect._asdict() for effect in self.effects]
            if self.accuracy is not None:
                keys["accuracy"] = self.accuracy._asdict()
            if answer := getattr(self, "answer", None):
                keys.update(answer.written())
        if series.is_total:
            keys["is_total"] = True
        if as_item:
            lifecycle = None if self.error else self.lifecycle
            keys.update(lifecycle=lifecycle, attributes=series.attributes or {})
        return keys
