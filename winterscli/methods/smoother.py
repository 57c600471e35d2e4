"""What the methods with smoothing constants share: one recurrence serves the fit and the grid."""

from abc import abstractmethod

import numpy as np

from winterscli.arrays import Floats
from winterscli.choices import METRICS
from winterscli.engine.batch import Batch
from winterscli.engine.lanes import Constants, Recurrence, lane_scores
from winterscli.engine.search import Search, fixing, optimise
from winterscli.methods.base import Tunable

TENTHS = (0.0, 0.03, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
DAMPINGS = (0.8, 0.9, 0.98)


class Smoother(Tunable):
    @abstractmethod
    def recurrence(self, batch: Batch) -> Recurrence: ...

    @abstractmethod
    def free_search(self) -> Search:
        """The search that runs when no constant is given."""

    def search(self) -> Search:
        free = self.free_search()
        given = {name: getattr(self, name) for name in free.axes}
        return fixing(free, {name: value for name, value in given.items() if value != "auto"})

    def free(self) -> list[str]:
        return [name for name, axis in self.search().axes.items() if len(axis) > 1]

    def best_constants(self, recurrence: Recurrence, metric: str) -> dict[str, Floats]:
        return optimise(recurrence, self.search(), metric)[0]

    def grid_axes(self, steps: Floats, batch: Batch) -> dict[str, Floats]:
        return {
            name: np.array(axis) if name == "phi" or len(axis) == 1 else steps
            for name, axis in self.search().axes.items()
        }

    def grid_scores(self, batch: Batch, candidates: Constants) -> dict[str, Floats]:
        return lane_scores(self.recurrence(batch), candidates, METRICS)
