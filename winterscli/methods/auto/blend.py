"""What each way of forecasting in `auto` gives back."""

from collections.abc import Callable
from dataclasses import dataclass

from winterscli.arrays import Floats
from winterscli.methods.auto.ranges import HeavyTailed


@dataclass(frozen=True)
class Blend:
    fitted: Floats
    predict: Callable[[int], HeavyTailed]
    weights: dict[str, Floats]  # by member
    found: list[str]  # what each series showed, in words
