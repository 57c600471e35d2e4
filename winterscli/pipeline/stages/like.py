"""A new item borrows the past of its `like`, brought to its own level.

That level is a credibility estimate (Bühlmann, 1967): the planner's factor is the prior, and the
item's sales against the like's in the same periods are the evidence.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.distribution import Distribution
from winterscli.notes import Note
from winterscli.phrases import figure, quoted
from winterscli.pipeline.lifecycle import Lifecycle
from winterscli.pipeline.stage import Fit, Forecaster, History
from winterscli.reading.series.estimates import estimated
from winterscli.series import EXCLUDED, INTERPOLATED, Series

# Priors: the standard deviation of an untried item's level, as a share of what was planned.
_SD_OF_A_LIKE, _SD_OF_A_SUCCESSOR = 0.5, 0.25
_YEARS_TO_STAND_ALONE = 2


class _Lengthened(NamedTuple):
    series: Series
    scale: float | None = None  # of the like's sales, if any were borrowed
    variance: float = 0.0  # of the scale, relative to its square


def borrowed(history: History, rest: Forecaster) -> Fit:
    """Also allows for the doubt about a successor that has yet to sell."""
    block, plans = history.block, history.block.item_plans
    if not plans:
        return rest(history)
    variance = history.lifecycle.unsold * _SD_OF_A_SUCCESSOR**2
    if any(plan.like for plan in plans):
        found = [_lengthened(block.series(at)) for at in range(len(plans))]
        fit = _on_longer(history, [one.series for one in found], rest)
        variance = np.maximum(variance, [one.variance for one in found])
        for result, plan, (_, scale, _) in zip(history.results, plans, found, strict=True):
            if plan.like and scale is not None:
                name = quoted(plan.like.series.id)
                result.warn(Note("like", f"It borrows the past of {name}, times {figure(scale)}."))
    else:
        fit = rest(history)
    level_error = np.sqrt(variance) * np.maximum(fit.ahead.mean, 0)
    own = fit.ahead.standard_error
    standard_error = np.where(variance > 0, np.hypot(own, level_error), own)
    return replace(
        fit, ahead=replace(fit.ahead, standard_error=standard_error), level_error=level_error
    )


def _lengthened(own: Series) -> _Lengthened:
    """It draws on no period after its own last, so a back-test sees none of the like's future."""
    is_young = len(own.values) < _YEARS_TO_STAND_ALONE * own.calendar.year(own.season_length)
    if not (own.like and is_young) or (like := _known_by(own.like.series, own.end)) is None:
        return _Lengthened(own)
    if (count := own.start + own.unsold - like.start) <= 0:
        return _Lengthened(own)
    real = own.sources < INTERPOLATED
    scale, variance = credible_scale(
        own.values[real], like.values[own.start - like.start :][real], own.like.factor
    )
    whole = own.spanning(like.start, own.end)
    whole.values[:count], whole.sources[:count] = scale * like.values[:count], like.sources[:count]
    if whole.drivers is not None and like.drivers is not None:
        whole.drivers[:count] = like.drivers[:count]
    return _Lengthened(whole, scale, variance)


def _known_by(like: Series, origin: int) -> Series | None:
    """Up to the origin, with estimates for any time since it went off sale."""
    like = like.up_to_date()
    if like.start > origin:
        return None
    like = _lengthened(like.spanning(like.start, min(like.end, origin))).series.while_selling()
    if like.sources.min() >= INTERPOLATED:
        return None
    like = like.spanning(like.start, origin, EXCLUDED)
    return replace(like, values=estimated(like.values, like.sources, like.season_length))


def credible_scale(own: Floats, like: Floats, factor: float) -> tuple[float, float]:
    """An item's sales over its like's, and the relative variance of that estimate."""
    prior = _SD_OF_A_LIKE**2
    if like.sum() <= 0:
        return factor, prior
    ratio, count = max(own.sum() / like.sum(), 0.0), len(own)
    # One period alone says as much as the factor. More of them show how noisy they are.
    squares = ((own - ratio * like) ** 2).sum() / own.mean() ** 2 if ratio else 0.0
    noise = (prior + squares) / count
    if not (own % 1).any():  # counts are at least as noisy as Poisson's
        noise = max(noise, 1 / (max(ratio, factor) * like.mean()))
    credibility = prior / (prior + noise / count)
    # Levels differ by factors, so they are averaged on logs where there are any.
    if ratio:
        return ratio**credibility * factor ** (1 - credibility), prior * (1 - credibility)
    return factor * (1 - credibility), prior


def _on_longer(history: History, series: list[Series], rest: Forecaster) -> Fit:
    """Forecast the longer histories, and keep the rows of each item's own."""
    lengths = np.array([len(one.values) for one in series])
    order, added = np.argsort(-lengths, kind="stable"), lengths - history.batch.lengths
    block = history.block.with_histories(order, [series[at] for at in order])
    results = [history.results[at] for at in order]
    fit = rest(replace(history, block=block, lifecycle=Lifecycle.of(block), results=results))
    for result, count in zip(history.results, added.tolist(), strict=True):
        if result.item_factors is not None:
            result.item_factors = result.item_factors[count:]
    return _own_part(fit, history, np.argsort(order), added)


def _own_part(fit: Fit, history: History, columns: Ints, added: Ints) -> Fit:
    present = history.batch.present

    def rows(values: Floats, count: int = len(present)) -> Floats:
        return values[np.minimum(added + np.arange(count)[:, None], len(values) - 1), columns]

    return Fit(
        np.where(present, rows(fit.fitted), np.nan),
        Distribution(**{name: values[..., columns] for name, values in vars(fit.ahead).items()}),
        {name: rows(part) for name, part in fit.parts.items()},
        None if fit.baseline is None else fit.baseline[:, columns],
        None if fit.factors is None else rows(fit.factors, len(present) + history.horizon),
        None if fit.set_aside is None else rows(fit.set_aside),
        np.broadcast_to(fit.slow, len(columns))[columns],
    )
