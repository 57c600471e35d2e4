"""`compare`: refit each method on the training part alone, and score it on what was held out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from winterscli import limits
from winterscli.analysis.folds import Folds, Holdout, fold_sizes, origins_of
from winterscli.analysis.significance import is_significantly_better
from winterscli.analysis.standings import standings
from winterscli.analysis.trials import SCORES, Baseline, HeldOut, try_baselines, try_method
from winterscli.arrays import Bools, Floats
from winterscli.choices import RANKINGS
from winterscli.engine.batch import mean_where
from winterscli.errors import require_choice, require_count
from winterscli.methods.auto.combination import Auto
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.scoring import zeros_left_out
from winterscli.pipeline.stage import History
from winterscli.pipeline.stages import disruptions
from winterscli.reading.series.estimates import estimated
from winterscli.reading.series.season import detect_seasons
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution, run
from winterscli.running.result import Part, Result
from winterscli.series import INTERPOLATED, Dataset, Regressors

WITHOUT_EFFECTS = "auto without effects"
_MOST_FOLDS = 1000
_NO_TRAINING = Note(
    "no-training", "The held-out periods leave nothing to train on. Lower --holdout or --folds."
)
_NOTHING_HELD_OUT = Note(
    "nothing-held-out", "The held-out periods have no real values to score. Raise --holdout."
)
_LONG_HOLDOUT = Note(
    "long-holdout", f"That share is past the limit of {limits.HORIZON:,} periods. Lower --holdout."
)
_ZEROS = Note(
    "favours-zero",
    "Most held-out periods have no sale, so this ranking favours a forecast of 0. "
    "Give --rank-by msd.",
)
_UNDER_ONE_SEASON = Note(
    "short-training",
    "The training part is shorter than one season, so no method can learn a season from it, and "
    "the baseline is naive. If the sales have a season, compare again with more history.",
)
_UNDER_TWO_SEASONS = Note(
    "short-training",
    "The training part is shorter than two seasons, so a method may miss the season or mistake "
    "noise for it. If the sales have a season, compare again with more history.",
)


@dataclass(slots=True)
class Ranking:
    best: str
    baseline: Baseline
    recommended: str
    incumbent: str  # what the best must beat to be recommended: auto, or else the baseline
    holdout: int
    folds: int
    rank_by: str
    held_out: HeldOut | None = None

    def written(self) -> dict[str, Any]:
        keys = ("best", "baseline", "recommended", "holdout", "folds", "rank_by")
        found = {key: getattr(self, key) for key in keys} | {"baseline": self.baseline._asdict()}
        return found | ({"held_out": self.held_out.rows()} if self.held_out else {})


@dataclass(frozen=True)
class Comparison:
    recipes: Mapping[str, Recipe]  # by the text that named each method
    holdout: Holdout
    folds: int | None
    rank_by: str
    in_full: bool = True  # with each method's fit and forecasts, which are most of the memory

    def __post_init__(self) -> None:
        require_count("--folds", self.folds)
        limits.enforce(self.folds or 0, _MOST_FOLDS, "--folds", "Use fewer.")
        require_choice("--rank-by", self.rank_by, RANKINGS)

    @property
    def auto(self) -> str | None:
        """Its label, if it is among the methods."""
        autos = (label for label, recipe in self.recipes.items() if recipe.is_auto)
        return next((label for label in autos if label != WITHOUT_EFFECTS), None)

    def __call__(self, block: Block) -> Part:
        batch = block.batch
        history = History.of(block)
        holdouts, counts = fold_sizes(batch.lengths, batch.season, self.holdout, self.folds)
        held = batch.time > batch.lengths - holdouts * counts
        everyone = np.arange(batch.size)
        history.refuse(Remark(~(batch.scored & ~held).any(axis=0), _NO_TRAINING))
        history.refuse(Remark(~(batch.scored & held).any(axis=0), _NOTHING_HELD_OUT))
        history.refuse(Remark(holdouts > limits.HORIZON, _LONG_HOLDOUT))
        refused = np.array([bool(result.error) for result in history.results])
        if refused.all():
            return Part(history.results, {}, np.zeros(batch.size, int))
        history.warn(zeros_left_out(batch, held & batch.scored))

        folds = Folds.cut(block, np.flatnonzero(~refused), holdouts, counts)
        trials = [
            try_method(recipe, folds, batch.size, label != WITHOUT_EFFECTS, self.in_full)
            for label, recipe in self.recipes.items()
        ]
        labels = np.array(list(self.recipes), object)
        names = (*SCORES, self.rank_by)
        scores = {name: np.stack([trial.scores[name] for trial in trials]) for name in names}
        errors = np.stack([trial.errors for trial in trials])
        ran = ~errors.astype(bool)
        undefined = (np.isnan(scores[self.rank_by]) & ran).any(axis=0)
        text = Note(
            "ranked-by-mad",
            f"{self.rank_by.upper()} is undefined here, so the methods are ranked by MAD.",
        )
        history.warn(Remark(undefined, text))
        order = np.argsort(np.where(undefined, scores["mad"], scores[self.rank_by]), 0, "stable")

        baselines, sizes = try_baselines(folds, batch.size)
        incumbents = [baseline.method for baseline in baselines]
        if (auto := self.auto) is not None:
            sizes, incumbents = trials[labels.tolist().index(auto)].sizes, [auto] * batch.size
        # Too low a forecast can win on absolute errors, as 0 does for a slow mover.
        squares = mean_where(sizes * sizes, ~np.isnan(sizes))
        best = np.stack([trial.sizes for trial in trials])[order[0], :, everyone].T
        clear = is_significantly_better(
            best, sizes, ~np.isnan(best + sizes), counts, len(labels) - (auto is not None)
        )
        clear &= scores["msd"][order[0], everyone] <= squares
        self._add_cautions(history, held)
        for at, result in enumerate(history.results):
            if not result.error and not ran[:, at].any():
                result.error = Note("no-method", f"No method could run. {errors[0, at]}")
            result.answer = Ranking(
                best=labels[order[0, at]],
                baseline=baselines[at],
                recommended=labels[order[0, at]] if clear[at] else incumbents[at],
                incumbent=incumbents[at],
                holdout=int(holdouts[at]),
                folds=int(counts[at]),
                rank_by="mad" if undefined[at] else self.rank_by,
            )
        if self.in_full:
            forecasts = np.array([trial.forecasts for trial in trials])
            for at in np.flatnonzero(~refused).tolist():
                rows = folds.in_time(holdouts[at], counts[at])
                own = forecasts[order[:, at, None], rows, at]
                history.results[at].answer.held_out = HeldOut.of(
                    block, at, labels[order[:, at]], own
                )

        def ranked(values: Floats) -> Floats:
            return np.take_along_axis(values, order, axis=0)

        places = np.arange(1, len(labels) + 1).astype(object)[:, None]
        columns = {
            "method": labels[order],
            "rank": np.where(ranked(ran), places, np.array(None)),
            "status": np.array(["failed", "ok"], object)[ranked(ran).astype(int)],
            **{name: ranked(scores[name]) for name in SCORES},
            "error": ranked(errors),
            self.rank_by: ranked(scores[self.rank_by]),  # last, unless it is one of those
        }
        if self.in_full:
            columns["params"] = ranked(np.stack([trial.params for trial in trials]))
            columns["train"] = ranked(np.stack([trial.train for trial in trials]))
        return Part.of(history.results, np.ones(order.shape, bool), columns)

    def _add_cautions(self, history: History, held: Bools) -> None:
        block, batch = history.block, history.batch
        if batch.season > 1:
            seasons = (batch.present & ~held).sum(axis=0) // batch.season
            history.warn(Remark(seasons == 0, _UNDER_ONE_SEASON))
            history.warn(Remark(seasons == 1, _UNDER_TWO_SEASONS))
        mostly_none = mean_where(batch.values == 0, held & batch.scored, 0.0) >= 0.5
        history.warn(Remark(mostly_none & (self.rank_by not in ("msd", "rmse")), _ZEROS))
        for at, spans in disruptions.find(batch, block.frequency).items():
            for start, stop, *_ in (one for one in spans if held[one.start : one.stop, at].any()):
                span = f"{block.period(at, start)}..{block.period(at, stop - 1)}"
                text = f"A disruption is among the held-out periods. Give --exclude {span}."
                history.results[at].warn(Note("disruption", text))


def compare(data: Dataset, request: Comparison, execution: Execution) -> Result[Ranking]:
    if data.regressors:
        plain = replace(next(iter(request.recipes.values())), method=Auto())
        request = replace(request, recipes={**request.recipes, WITHOUT_EFFECTS: plain})
    if data.season_detected:
        data = _with_seasons_from_training(data, request)
    origins = origins_of(data.neighbours, request.holdout, request.folds)
    without = replace(data, regressors=Regressors())
    recipes = {
        label: recipe.taught(without if label == WITHOUT_EFFECTS else data, origins)
        for label, recipe in request.recipes.items()
    }
    request = replace(request, recipes=recipes)
    effort = sum(recipe.method.effort for recipe in request.recipes.values()) * (request.folds or 2)
    result = run("compare", request, data, execution, effort)
    if request.in_full:
        result.nested = {name: result.columns.pop(name) for name in ("params", "train")}
    if len(result.series) > 1:
        baselines = [result.series[at].answer.baseline for at in result.sound()]
        labels = list(request.recipes)
        result.summary = standings(result.columns, baselines, labels, request.rank_by, request.auto)
    return result


def _with_seasons_from_training(data: Dataset, request: Comparison) -> Dataset:
    """A season found in the whole series would carry news of the held-out periods."""
    sound = [one for one in data.series if one.error is None]
    lengths = np.array([len(one.values) for one in sound], int)
    holdouts, counts = fold_sizes(lengths, 1, request.holdout, request.folds)
    if request.holdout is None:  # the default cut depends on the season, but never takes more
        holdouts, counts = lengths // 2, np.ones_like(lengths)
    openings = []
    for one, length in zip(sound, np.maximum(lengths - holdouts * counts, 1), strict=True):
        values, sources = one.values[:length], one.sources[:length]
        openings.append(estimated(values, sources, 1) if sources.min() < INTERPOLATED else values)
    seasons = dict(zip((one.id for one in sound), detect_seasons(openings), strict=True))
    series = []
    for one in data.series:
        if seasons.get(one.id, one.season_length) != one.season_length:
            note = f"The training part alone shows a season of {seasons[one.id]}, which was used."
            one = replace(
                one,
                season_length=seasons[one.id],
                notes=(*one.notes, Note("training-season", note)),
            )
        series.append(one)
    return replace(data, series=series)
