"""`compare`: refit each method on the training part alone, and score it on what was held out."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from winterscli import limits
from winterscli.analysis.folds import Folds, fold_sizes, origins_of
from winterscli.analysis.significance import is_significantly_better
from winterscli.arrays import Bools, Floats, Ints, Texts
from winterscli.choices import RANKINGS
from winterscli.engine.accuracy import errors_of, measure, naive_scale
from winterscli.engine.batch import divide, mean_where
from winterscli.errors import require_choice, require_count
from winterscli.methods.auto.combination import Auto
from winterscli.methods.base import Remark
from winterscli.methods.naive import Naive, SeasonalNaive
from winterscli.notes import Note
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.scoring import zeros_left_out
from winterscli.pipeline.stage import History
from winterscli.pipeline.stages import disruptions
from winterscli.pipeline.stages.method import TOO_SHORT
from winterscli.reading.series.estimates import estimated
from winterscli.reading.series.season import detect_seasons
from winterscli.running.blocks import Block, by_series
from winterscli.running.execution import Execution, run
from winterscli.running.result import Part, Result
from winterscli.series import INTERPOLATED, Dataset, Regressors

SCORES = ("mad", "msd", "mape", "smape", "mase")
WITHOUT_EFFECTS = "auto without effects"
_CHARTED = 4
_MOST_FOLDS = 1000
_ZEROS = Note(
    "favours-zero",
    "Most held-out periods have no sale, so this ranking favours a forecast of 0. "
    "Give --rank-by msd.",
)


class Baseline(NamedTuple):
    """The naive method that every other should beat."""

    method: str
    mad: float
    msd: float
    mape: float
    smape: float
    mase: float


@dataclass(slots=True)
class Ranking:
    best: str
    baseline: Baseline
    recommended: str
    holdout: int
    folds: int
    rank_by: str
    latest: Floats  # the best few methods' forecasts of the last holdout, as [rank, step]

    def written(self) -> dict[str, Any]:
        keys = ("best", "baseline", "recommended", "holdout", "folds", "rank_by")
        return {key: getattr(self, key) for key in keys} | {"baseline": self.baseline._asdict()}


@dataclass(frozen=True)
class Trial:
    """One method's scores by series, NaN where `errors` says why it could not run."""

    scores: dict[str, Floats]
    errors: Texts
    latest: Floats  # the last fold's forecasts, [step, series]
    sizes: Floats  # of the errors, as [fold and step, series]; NaN where there is none


@dataclass(frozen=True)
class Comparison:
    recipes: Mapping[str, Recipe]  # by the text that named each method
    holdout: int | None
    folds: int | None
    rank_by: str

    def __post_init__(self) -> None:
        require_count("--holdout", self.holdout)
        require_count("--folds", self.folds)
        limits.enforce(self.holdout or 0, limits.HORIZON, "--holdout", "Hold out fewer periods.")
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
        untrained, untested = (
            ~(batch.scored & ~held).any(axis=0),
            ~(batch.scored & held).any(axis=0),
        )
        text = Note(
            "no-training",
            "The held-out periods leave nothing to train on. Lower --holdout or --folds.",
        )
        history.refuse(Remark(untrained, text))
        text = Note(
            "nothing-held-out",
            "The held-out periods have no real values to score. Raise --holdout.",
        )
        history.refuse(Remark(untested, text))
        if (untrained | untested).all():
            return Part(history.results, {}, np.zeros(batch.size, int))
        history.warn(zeros_left_out(batch, held & batch.scored))

        folds = Folds.cut(block, np.flatnonzero(~(untrained | untested)), holdouts, counts)
        trials = [
            _try(recipe, folds, batch.size, with_effects=label != WITHOUT_EFFECTS)
            for label, recipe in self.recipes.items()
        ]
        labels = np.array(list(self.recipes), object)
        scores = {name: np.stack([trial.scores[name] for trial in trials]) for name in SCORES}
        errors = np.stack([trial.errors for trial in trials])
        ran = ~errors.astype(bool)
        undefined = (np.isnan(scores[self.rank_by]) & ran).any(axis=0)
        text = Note(
            "ranked-by-mad",
            f"{self.rank_by.upper()} is undefined here, so the methods are ranked by MAD.",
        )
        history.warn(Remark(undefined, text))
        order = np.argsort(np.where(undefined, scores["mad"], scores[self.rank_by]), 0, "stable")

        baselines, sizes = _baselines(folds, batch.size)
        fallbacks = [baseline.method for baseline in baselines]
        if (auto := self.auto) is not None:
            sizes, fallbacks = trials[labels.tolist().index(auto)].sizes, [auto] * batch.size
        # Too low a forecast can win on absolute errors, as 0 does for a slow mover.
        squares = mean_where(sizes * sizes, ~np.isnan(sizes))
        best = np.stack([trial.sizes for trial in trials])[order[0], :, everyone].T
        clear = is_significantly_better(
            best, sizes, ~np.isnan(best + sizes), counts, len(labels) - (auto is not None)
        )
        clear &= scores["msd"][order[0], everyone] <= squares
        self._add_cautions(history, held)
        latest = np.stack([trial.latest for trial in trials])
        for at, result in enumerate(history.results):
            if not result.error and not ran[:, at].any():
                result.error = Note("no-method", f"No method could run. {errors[0, at]}")
            result.answer = Ranking(
                best=labels[order[0, at]],
                baseline=baselines[at],
                recommended=labels[order[0, at]] if clear[at] else fallbacks[at],
                holdout=int(holdouts[at]),
                folds=int(counts[at]),
                rank_by="mad" if undefined[at] else self.rank_by,
                latest=latest[order[:_CHARTED, at], : holdouts[at], at],
            )

        def ranked(values: Floats) -> Floats:
            return np.take_along_axis(values, order, axis=0)

        places = np.arange(1, len(labels) + 1).astype(object)[:, None]
        columns = {
            "method": labels[order],
            "rank": np.where(ranked(ran), places, np.array(None)),
            "status": np.array(["failed", "ok"], object)[ranked(ran).astype(int)],
            **{name: ranked(values) for name, values in scores.items()},
            "error": ranked(errors),
        }
        return Part.of(history.results, np.ones(order.shape, bool), columns)

    def _add_cautions(self, history: History, held: Bools) -> None:
        block, batch = history.block, history.batch
        mostly_none = mean_where(batch.values == 0, held & batch.scored, 0.0) >= 0.5
        history.warn(Remark(mostly_none & (self.rank_by != "msd"), _ZEROS))
        for at, spans in disruptions.find(batch, block.frequency).items():
            for start, stop, *_ in (one for one in spans if held[one.start : one.stop, at].any()):
                span = f"{block.period(at, start)}..{block.period(at, stop - 1)}"
                text = f"A disruption is among the held-out periods. Give --exclude {span}."
                history.results[at].warn(Note("disruption", text))


def _try(recipe: Recipe, folds: Folds, count: int, with_effects: bool) -> Trial:
    block = folds.training if with_effects else replace(folds.training, regressors=Regressors())
    history, name = History.of(block, len(folds.actual)), recipe.method.name
    ahead = recipe.fit(history).ahead
    errors = np.full(count, None, object)
    for owner, result in zip(folds.owners.tolist(), history.results, strict=True):
        if result.error and result.error.kind == TOO_SHORT:
            errors[owner] = result.error.replace(", and has", " to train on, and has")
        elif result.error:
            errors[owner] = result.error
        elif result.method != name:  # a stand-in must not score under this name
            errors[owner] = f"{name} needs a season. Give --season-length if there is one."
    scale = np.broadcast_to(naive_scale(block.batch), folds.actual.shape)
    arrays = (folds.actual, np.maximum(ahead.mean, ahead.floor), folds.scored, scale)
    actual, forecast, scored, scale = (folds.by_series(array, count) for array in arrays)
    scores = measure(actual, forecast, scored & ~errors.astype(bool), scale)
    sizes = np.where(scored, np.abs(errors_of(actual, forecast)), np.nan)
    return Trial(scores, errors, forecast[: history.horizon], sizes)


def _baselines(folds: Folds, count: int) -> tuple[list[Baseline], Floats]:
    plain, seasonal = (
        _try(Recipe(method), folds, count, with_effects=False)
        for method in (Naive(), SeasonalNaive())
    )
    failed = seasonal.errors.astype(bool)
    columns = [np.where(failed, "naive", "snaive")]
    columns += [np.where(failed, plain.scores[name], seasonal.scores[name]) for name in SCORES]
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return list(map(Baseline._make, rows)), np.where(failed, plain.sizes, seasonal.sizes)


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
    if len(result.series) > 1:
        result.summary = _summary(result, list(request.recipes), request.rank_by, request.auto)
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


def _summary(
    result: Result[Ranking], labels: list[str], rank_by: str, auto: str | None
) -> dict[str, Any]:
    """Each method's mean scores and wins, over the series on which they all ran."""
    shape = (-1, len(labels))
    codes = {label: code for code, label in enumerate(labels)}
    methods: Ints = np.array([codes[label] for label in result.columns["method"]]).reshape(shape)
    places = np.argsort(methods, axis=1)
    scores = {
        name: np.take_along_axis(result.columns[name].reshape(shape), places, axis=1)
        for name in SCORES
    }
    ran = ~np.isnan(scores["mad"])
    # A method that fits few series would shrink everyone's sample, so it is listed without means.
    included = ran.sum(axis=0) > ran.sum(axis=0).max() / 2
    while not (common := ran[:, included].all(axis=1)).any():
        included[np.where(included, ran.sum(axis=0), len(ran) + 1).argmin()] = False
    winners = np.where(included, places, len(labels))[common].argmin(axis=1)
    means = {
        name: mean_where(values, common[:, None] & included & ~np.isnan(values))
        for name, values in scores.items()
    }
    wins = np.bincount(winners, minlength=len(labels))
    rows = by_series({"method": labels, "ran": ran.sum(axis=0), "wins": wins, **means}, len(labels))
    rank_by = "mad" if np.isnan(means[rank_by]).all() else rank_by
    order = np.argsort(means[rank_by], kind="stable")
    naive = [result.series[at].answer.baseline for at in np.array(result.sound())[common]]
    baselines = np.array([getattr(one, rank_by) for one in naive])[:, None]
    fallback = auto or Counter(one.method for one in naive).most_common(1)[0][0]
    best = scores[rank_by][common][:, order[:1]]
    other = baselines if auto is None else scores[rank_by][common][:, [labels.index(auto)]]
    # Each series has one say, whatever its size.
    shares = divide(best, best + other, 0.5)
    clear = is_significantly_better(
        shares, 1 - shares, ~np.isnan(shares), len(shares), len(labels) - (auto is not None)
    )
    own = scores["msd"][common][:, order[0]]
    squares = [one.msd for one in naive]
    squares = squares if auto is None else scores["msd"][common][:, labels.index(auto)]
    clear &= divide(own, own + squares, 0.5).mean() <= 0.5
    return {
        "recommended": labels[order[0]] if clear[0] else fallback,
        "series": int(common.sum()),
        "rank_by": rank_by,
        "baseline": float(mean_where(baselines, ~np.isnan(baselines))[0]),
        "methods": [rows[at] for at in order],
    }
