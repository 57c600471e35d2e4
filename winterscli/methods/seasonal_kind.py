"""The choice between a multiplicative and an additive season, for any method that has one."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

from winterscli.choices import SEASONALS
from winterscli.engine.batch import Batch
from winterscli.methods import keys
from winterscli.methods.base import Handover, Method, Remark, everyone, not_above
from winterscli.notes import Note


@dataclass(frozen=True)
class Seasonal(Method):
    seasonal: str | None = keys.choice(None, SEASONALS)

    @property
    def multiplicative(self) -> bool:
        return self.seasonal != "additive"

    @property
    def kind(self) -> str:
        return self.seasonal or "multiplicative"

    @abstractmethod
    def without_season(self) -> Method:
        """What runs in its place on data with no season."""

    def handovers(self, batch: Batch) -> Iterator[Handover]:
        if batch.season == 1:
            other = self.without_season()
            text = Note(
                "stand-in",
                f"There is no season, so {other.name} ran in place of {self.name}. "
                "If the data has one, give --season-length.",
            )
            yield Handover(everyone(batch, text), other)
        elif self.seasonal is None:
            text = Note(
                "additive", "The value of {period} is zero or less, so the season is additive."
            )
            yield Handover(not_above(batch, 0, text), replace(self, seasonal="additive"))

    def refusals(self, batch: Batch) -> Iterator[Remark]:
        if self.multiplicative:
            text = Note(
                "not-positive",
                "A multiplicative season needs values above zero, and that of {period} is not. "
                "Use `--seasonal additive`.",
            )
            yield not_above(batch, 0, text)
