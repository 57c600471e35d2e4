"""The summary of `compare`: how each method did over many series."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from winterscli.analysis.significance import is_significantly_better
from winterscli.analysis.trials import Baseline
from winterscli.arrays import Floats, Ints
from winterscli.choices import RANKINGS
from winterscli.engine.batch import divide, mean_where
from winterscli.running.blocks import by_series


def standings(
    columns: Mapping[str, Floats],
    baselines: Sequence[Baseline],
    labels: list[str],
    rank_by: str,
    auto: str | None,
) -> dict[str, Any]:
    """Each method's mean scores and wins, over the series on which they all ran."""
    shape = (-1, len(labels))
    codes = {label: code for code, label in enumerate(labels)}
    methods: Ints = np.array([codes[label] for label in columns["method"]]).reshape(shape)
    places = np.argsort(methods, axis=1)
    scores = {
        name: np.take_along_axis(columns[name].reshape(shape), places, axis=1)
        for name in columns
        if name in RANKINGS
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
    naive = [baselines[at] for at in np.flatnonzero(common).tolist()]
    naive_scores = {name: np.array([[getattr(one, name)] for one in naive]) for name in scores}
    naive_means = {name: float(mean_where(x, ~np.isnan(x))[0]) for name, x in naive_scores.items()}
    naive_methods = [name for name, _ in Counter(one.method for one in naive).most_common()]
    best = scores[rank_by][common][:, order[:1]]
    incumbent = naive_scores
    if auto is not None:
        incumbent = {name: own[common][:, [labels.index(auto)]] for name, own in scores.items()}
    # Each series has one say, whatever its size.
    shares = divide(best, best + incumbent[rank_by], 0.5)
    clear = is_significantly_better(
        shares, 1 - shares, ~np.isnan(shares), len(shares), len(labels) - (auto is not None)
    )
    squares = scores["msd"][common][:, order[:1]]
    clear &= divide(squares, squares + incumbent["msd"], 0.5).mean() <= 0.5
    return {
        "recommended": labels[order[0]] if clear[0] else auto or naive_methods[0],
        "series": int(common.sum()),
        "rank_by": rank_by,
        "baseline": naive_means[rank_by],
        "baseline_scores": {"method": " or ".join(naive_methods), **naive_means},
        "methods": [rows[at] for at in order],
    }
