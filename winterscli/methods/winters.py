"""Winters' method (1960), with Gardner and McKenzie's damped trend."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.choices import STARTS
from winterscli.engine.batch import Batch
from winterscli.engine.lanes import Constants, lane_scores
from winterscli.engine.search import Search, optimise
from winterscli.engine.smoothing import Smoothed, Smoothing, State
from winterscli.methods import keys, smoothing_ranges
from winterscli.methods.base import Handover, Method, Model, Remark, Start
from winterscli.methods.holt import Holt
from winterscli.methods.seasonal_kind import Seasonal
from winterscli.methods.smoother import DAMPINGS, Smoother
from winterscli.methods.starts import STARTERS, season_means
from winterscli.notes import Note

_FAR_BETTER = 0.5  # the other start's MSD, as a share of this one's


@dataclass(frozen=True)
class Winters(Smoother, Seasonal):
    name = "winters"
    effort = 1.0
    all_broke_down = (
        "Every point of the grid overflows or drives the level to zero. "
        "Try --init season-means, or --seasonal additive."
    )

    alpha: float | None = keys.constant()
    beta: float | None = keys.constant()
    gamma: float | None = keys.constant()
    phi: float | str = keys.damping(1.0)
    init: str | None = keys.choice(None, STARTS)

    def minimum(self, season: int) -> int:
        if self.init is None:
            return min(season + 2, 2 * season)
        return {"first-season": season + 2, "next-point": season + 3}.get(self.init, 2 * season)

    def handovers(self, batch: Batch) -> Iterator[Handover]:
        yield from super().handovers(batch)
        if self.init is None:
            short = (batch.lengths < 2 * batch.season) & (batch.lengths >= batch.season + 2)
            text = "With less than two seasons of history, Winters starts from first-season."
            yield Handover(
                Remark(short, Note("short-start", text)), replace(self, init="first-season")
            )

    def without_season(self) -> Method:
        return Holt(self.alpha, self.beta, self.phi)

    def free_search(self) -> Search:
        axes = {
            "alpha": (0.0, 0.04, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1.0),
            "beta": (0.0, 0.1, 0.3, 0.6, 1.0),
            "gamma": (0.0, 0.1, 0.4, 0.7, 1.0),
            "phi": DAMPINGS,
        }
        return Search(axes, rounds=8, starts=2)

    def recurrence(self, batch: Batch) -> Smoothing:
        return STARTERS[self.init or "regression"](batch, self.multiplicative)

    def grid_settings(self) -> dict[str, Any]:
        return {"seasonal": self.kind, "init": self.init or "regression"}

    def grid_warnings(self, batch: Batch, best: Constants) -> Iterator[Remark]:
        yield _few_seasons(batch)
        if self.init is None:
            rival = season_means(batch, self.multiplicative)
            yield _rival_fits_better(self.recurrence(batch), rival, best)

    def fit(self, batch: Batch, metric: str) -> Model:
        recurrence = self.recurrence(batch)
        constants, loss = optimise(recurrence, self.search(), metric)
        inits = np.full(batch.size, self.init or "regression", object)
        warnings = [_few_seasons(batch)]
        if self.init is None:
            rival = season_means(batch, self.multiplicative)
            if self.free():
                rival_constants, rival_loss = optimise(rival, self.search(), metric)
                better = rival_loss < loss
                recurrence = _merged(better, rival, recurrence)
                for name, value in rival_constants.items():
                    constants[name] = np.where(better, value, constants[name])
                inits[better] = "season-means"
            else:
                warnings.append(_rival_fits_better(recurrence, rival, constants))
        smoothed = recurrence.smooth(constants)
        # A line through one season is a poor start: it wins no fit, and its first errors are large.
        rough = inits == "regression"
        start_values = (batch.season + 1 - 2 * rough) * (recurrence.first == 0)
        warm_up = rough * np.clip(batch.lengths - 2 * batch.season, 0, batch.lengths // 2)
        doubts = (self.free(), start_values, warm_up)
        return Model(
            smoothed.fitted,
            partial(smoothing_ranges.predict, smoothed, constants, *doubts),
            params={**constants, "seasonal": self.kind, "init": inits},
            parts=smoothed.parts,
            warnings=tuple(warnings),
            refusals=self._breakdowns(recurrence, smoothed),
            start=Start(recurrence.start, recurrence.first),
        )

    def _breakdowns(self, recurrence: Smoothing, smoothed: Smoothed) -> tuple[Remark, ...]:
        if not self.multiplicative:
            return ()
        assert recurrence.start.indices is not None
        cure = "Use --seasonal additive."
        if self.init != "season-means" and (self.init or not self.free()):
            cure = "Try --init season-means, or --seasonal additive."
        fallen = recurrence.batch.present & (smoothed.parts["level"] <= 0)
        return (
            Remark.at_first(
                ~(recurrence.start.indices > 0),
                Note(
                    "bad-start",
                    f"The start values hold a multiplicative index of zero or less. {cure}",
                ),
            ),
            Remark.at_first(
                fallen,
                Note(
                    "level-falls",
                    f"The multiplicative level falls to zero or below in {{period}}. {cure}",
                ),
            ),
        )


def _few_seasons(batch: Batch) -> Remark:
    text = Note(
        "few-seasons",
        "With fewer than three seasons of history, the seasonal indices are uncertain.",
    )
    return Remark(batch.lengths < 3 * batch.season, text)


def _merged(chosen: Bools, these: Smoothing, others: Smoothing) -> Smoothing:
    pairs = zip(vars(these.start).values(), vars(others.start).values(), strict=True)
    return replace(others, start=State(*(np.where(chosen, this, other) for this, other in pairs)))


def _rival_fits_better(used: Smoothing, rival: Smoothing, constants: Constants) -> Remark:
    def msd(recurrence: Smoothing) -> Floats:
        lanes = {name: value[:, None] for name, value in constants.items()}
        return lane_scores(recurrence, lanes, ["msd"])["msd"][:, 0]

    rounding = (1e-9 * used.batch.mean_size) ** 2
    return Remark(
        msd(rival) + rounding < _FAR_BETTER * msd(used),
        Note(
            "poor-start",
            "Minitab's start values suit this series badly: --init season-means fits far better.",
        ),
    )
