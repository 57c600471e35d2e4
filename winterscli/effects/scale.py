"""The logarithmic scale on which effects add up, for sales that may be zero."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import bridged, divide, mean_where
from winterscli.engine.seasons import season_averages

_LEAST_FACTOR = 1e-6


@dataclass(frozen=True)
class Scale:
    mean: Floats
    offset: Floats  # added before the logarithm is taken

    @classmethod
    def of(cls, values: Floats, usable: Bools, cycle: int) -> tuple[Self, Floats, Bools]:
        """Also the logarithms, and which of them can show an effect."""
        empty = values <= 0
        offset = np.zeros(values.shape[1])
        if empty.any():
            # Nothing moves the sales of a weekday that is nearly always closed.
            shut = season_averages(empty.astype(float), usable, cycle) > 0.9
            usable = usable & ~(shut[np.arange(len(values)) % cycle] & (len(values) >= 3 * cycle))
            # A quarter of the mean; and about one sale's size where most periods have none.
            sale = mean_where(values, usable & ~empty, 1.0)
            share = mean_where(empty, usable, 1.0)
            offset = np.where(share > 0, sale * np.maximum(share, 0.25), 0.0)
        logs = np.log(np.maximum(values + offset, 1e-300))
        if not usable.all():
            logs = bridged(logs, usable)
        return cls(mean_where(values, usable, 0.0), offset), logs, usable

    @property
    def stretch(self) -> Floats:
        """How much larger a change is in the sales than in the sales plus the offset."""
        return np.asarray(1 + divide(self.offset, self.mean, 0.0))

    def factor(self, lift: Floats) -> Floats:
        factor: Floats = 1 + self.stretch * np.expm1(np.minimum(lift, 30))
        return np.maximum(factor, _LEAST_FACTOR)
