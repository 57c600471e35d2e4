"""What `fit` keeps of a series, to show where its numbers came from."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.methods.base import Method


class StartValues(NamedTuple):
    level: float
    trend: float | None
    indices: list[float] | None  # the first period's season first
    t: int  # the period that they stand for, where the history's first is 1


class Step(NamedTuple):
    """One equation of one period. Those that serve all periods have none."""

    period: str | None
    t: int | None
    name: str
    symbols: str
    numbers: str
    value: float


@dataclass(slots=True)
class FitAnswer:
    method: Method  # the one that ran
    values: Floats  # as the stages left them for the method
    scored: Bools
    first: int  # the number of their first period
    start: StartValues | None
    steps: list[Step] | None = None

    def score_only(self, counted: Bools) -> None:
        """Those periods of the series' own history. A borrowed past comes before them."""
        borrowed = np.zeros(len(self.scored) - len(counted), bool)
        self.scored = self.scored & np.concatenate([borrowed, counted])

    def written(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"start": self.start._asdict()} if self.start else {}
        if self.steps is not None:
            keys["steps"] = [step._asdict() for step in self.steps]
        return keys
