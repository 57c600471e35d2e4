"""The logarithm and the differences that `diagnose` takes of a history, and which to try next."""

from dataclasses import dataclass, replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch
from winterscli.engine.diagnostics import spread_grows_with_level
from winterscli.errors import UsageError, require_count
from winterscli.methods.arima.differences import MOST_DIFFERENCES, seasonal_differences
from winterscli.methods.base import Remark, everyone, not_above
from winterscli.notes import Note
from winterscli.phrases import listed
from winterscli.pipeline.stage import History

_TIMES = ("", "once", "twice", "three times")
_OVERDIFFERENCED = -0.5  # the first autocorrelation of differenced white noise

_NOT_POSITIVE = Note(
    "not-positive", "--log needs values above 0, and {period} is not. Leave out --log."
)
_NO_SEASON = Note(
    "no-season", "--seasonal-difference needs a season. Give --season-length, or leave it out."
)
_ALL_TAKEN = Note("too-short", "The differences leave no value. Take fewer, or add history.")


@dataclass(frozen=True)
class Transformation:
    log: bool = False
    difference: int = 0
    seasonal_difference: int = 0

    def __post_init__(self) -> None:
        for flag, count in self._counts().items():
            require_count(flag, count, least=0)
            if count >= len(_TIMES):
                raise UsageError(f"{flag} is how often, from 0 to {len(_TIMES) - 1}, not {count}.")

    def _counts(self) -> dict[str, int]:
        return {"--difference": self.difference, "--seasonal-difference": self.seasonal_difference}

    @property
    def has_differences(self) -> bool:
        return bool(self.difference or self.seasonal_difference)

    @property
    def flags(self) -> list[str]:
        """Those that ask for it."""
        counts = [f"{flag} {count}" for flag, count in self._counts().items() if count]
        return ["--log", *counts] if self.log else counts

    @property
    def values_in_words(self) -> str:
        """The subject of a verdict, so that it is not taken for one on the history itself."""
        if self.has_differences:
            return "the differenced logarithms" if self.log else "the differenced values"
        return "the logarithms" if self.log else "the values"

    def history_in_words(self, season: int) -> str:
        steps = [
            f"{_TIMES[count]} at lag {lag}"
            for count, lag in ((self.difference, 1), (self.seasonal_difference, season))
            if count
        ]
        start = "the logarithms of the history" if self.log else "the history"
        return f"{start}, differenced {listed(steps)}" if steps else start

    def refuse_unfit(self, history: History) -> None:
        batch = history.batch
        if self.log:
            history.refuse(not_above(batch, 0, _NOT_POSITIVE))
        if self.seasonal_difference and batch.season == 1:
            history.refuse(everyone(batch, _NO_SEASON))
        taken = self.difference + batch.season * self.seasonal_difference
        history.refuse(Remark(batch.lengths <= taken, _ALL_TAKEN))

    def applied(self, original: Floats, season: int) -> tuple[Floats, float]:
        """The values, and the size of the numbers that they are differences of, or else 0."""
        values = np.log(original) if self.log else original
        size = np.abs(values).max() if self.has_differences else 0.0
        for lag in [1] * self.difference + [season] * self.seasonal_difference:
            values = values[lag:] - values[:-lag]
        return values, size

    def next_step(
        self, original: Floats, values: Floats, season: int, acf: Floats, kpss_rejects: bool
    ) -> list[str]:
        """Advice in Box and Jenkins' order: steady the spread, then the season, then the level."""
        advised, sentences = self, []
        if not self.flags and spread_grows_with_level(original, season):
            advised = replace(advised, log=True)
            sentences.append("The spread grows with the level.")
        if not self.seasonal_difference and seasonal_differences(Batch.of([values], season))[0]:
            advised = replace(advised, seasonal_difference=1)
            sentences.append("The season is strong, which neither test looks for.")
        elif kpss_rejects and self.difference < MOST_DIFFERENCES:
            advised = replace(advised, difference=self.difference + 1)
        elif self.difference and acf[0] < _OVERDIFFERENCED:
            sentences.append(
                "The ACF at lag 1 is below -0.5, which can mean one difference too many."
            )
        if advised != self:
            sentences.append(f"Next, try {' '.join(advised.flags)}.")
        return sentences
