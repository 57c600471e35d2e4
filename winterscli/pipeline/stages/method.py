"""The innermost step: checking that a method suits each series, and fitting it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from winterscli.engine.distribution import Distribution
from winterscli.methods.base import Method, Model, Remark
from winterscli.notes import Note
from winterscli.phrases import counted
from winterscli.pipeline.stage import Fit, History, Subset, in_subsets
from winterscli.running.blocks import by_series
from winterscli.running.series_result import SeriesResult

BREAKS_DOWN = Note(
    "breaks-down",
    "The model's numbers overflow or are undefined on this series. "
    "Use another method or a shorter horizon.",
)
TOO_SHORT = "too-short"
Observer = Callable[[Method, History, Model], None]  # sees what the stages left for the method


def fit_method(
    method: Method, metric: str, history: History, observer: Observer | None = None
) -> Fit:
    return where_admitted(partial(_fit, metric, observer), method, history)


def where_admitted(work: Callable[[Method, History], Fit], method: Method, history: History) -> Fit:
    """Do the work on the series that the method, or one that it hands over to, can take."""
    batch, subsets = history.batch, []
    staying = np.ones(batch.size, bool)
    for remark, other in method.handovers(batch):
        history.warn(remark := remark._replace(about=remark.about & staying))
        subsets.append(Subset(remark.about, partial(where_admitted, work, other)))
        staying = staying & ~remark.about
    needed = method.minimum(batch.season)
    for at in np.flatnonzero(staying & (batch.lengths < needed)).tolist():
        history.results[at].error = Note(
            TOO_SHORT,
            f"{method.name} needs at least {counted(needed, 'period')}, and has "
            f"{batch.lengths[at]}. Add history, or use a method that needs less, such as auto.",
        )
        staying[at] = False
    for remark in method.refusals(batch):
        history.refuse(remark._replace(about=remark.about & staying))
        staying &= ~remark.about
    return in_subsets(history, [*subsets, Subset(staying, partial(work, method))])


def _fit(metric: str, observer: Observer | None, method: Method, history: History) -> Fit:
    batch = history.batch
    model = method.fit(batch, metric)
    if observer:
        observer(method, history, model)
    for remark in model.refusals:
        history.refuse(remark)
    # Once a first fitted value has been made, none may be missing.
    missing = np.isnan(model.fitted)
    begun = ~missing.all(axis=0) & (batch.time > missing.argmin(axis=0))
    broken = np.isinf(model.fitted) | (missing & begun)
    history.refuse(Remark.at_first(broken & batch.present, BREAKS_DOWN))
    for remark in model.warnings:
        history.warn(remark)
    for result in history.results:
        result.method = method.name
    if history.with_findings:
        _report(model, history.results)
    ahead = Distribution.unknown(0, batch.size)
    if history.horizon:
        ahead = model.predict(history.horizon).distribution()
        overflown = ~np.isfinite(ahead.mean) | np.isinf(ahead.standard_error)
        history.refuse(Remark.at_first(overflown, BREAKS_DOWN))
    return Fit(np.where(batch.present, model.fitted, np.nan), ahead, dict(model.parts))


def _report(model: Model, results: list[SeriesResult[Any]]) -> None:
    for result, params in zip(results, by_series(model.params, len(results)), strict=True):
        result.params = params
    details = by_series(model.details, len(results)) if model.details else []
    for result, reported in zip(results, details, strict=False):
        result.details = reported
