"""How a driver acts, and what looks wrong with it beside the sales."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import divide
from winterscli.notes import Note, Subject
from winterscli.phrases import counted, quoted
from winterscli.reading.meaning import words
from winterscli.series import Driver, Series

_TAKINGS = frozenset({"revenue", "turnover", "omzet", "omset", "pendapatan", "umsatz", "profit"})
_PRICES = frozenset({"price", "harga", "preis", "prix", "precio"})
_FOLLOWS = 0.9  # the correlation of its changes with those of the sales


def settled(name: str, values: Floats, sales: Floats, series: list[Series], first: int) -> Driver:
    """Arrays are [series, period], with NaN sales where there is no real value. Mends `values`."""

    def warn(kind: str, chosen: Bools, text: str, each_is_news: bool = False) -> None:
        for at in np.flatnonzero(chosen.any(axis=1)).tolist():
            since = series[at].calendar.label(first + int(chosen[at].argmax()))
            where = f"{counted(chosen[at].sum(), 'period')}, first {since}"
            subject = Subject(name, first + np.flatnonzero(chosen[at]) if each_is_news else ())
            series[at].warnings += (Note(kind, f"{quoted(name)} {text.format(where)}", subject),)

    real, empty = ~np.isnan(sales), np.isnan(values)
    past = values[real & ~empty]
    is_price = words.mentions(name, _PRICES)
    flag = (
        bool(((past >= 0) & (past <= 1)).all() and np.isin(past, (0, 1)).mean() > 0.5)
        if past.size
        else True
    )
    blank, unsold = real & (empty | (values == 0)), sales == 0
    echoes = unsold & (blank == unsold).all(axis=1, keepdims=True) & (not flag)
    warn(
        "follows-sales",
        echoes,
        "is empty or zero just when nothing sold, in {}, so it follows the sales. "
        "It was filled in; a list price is better.",
    )
    values[echoes | (is_price & (values == 0) & (not flag))] = np.nan

    missing = real & np.isnan(values) & ~echoes
    # A column that is written only when something is on, such as a discount.
    if not is_price and (missing.sum() > real.sum() / 2 or (flag and not (past == 0).any())):
        last = np.where(~empty, np.arange(values.shape[1]), -1).max()
        values[np.isnan(values) & (real | (np.arange(values.shape[1]) <= last))] = 0
        warn("driver-gaps", missing & (not flag), "is empty in {}, and was taken for 0.")
    else:
        warn(
            "driver-gaps",
            missing,
            "is missing in {}, and was " + ("taken for off." if flag else "carried forward."),
            each_is_news=True,
        )
    if not flag:
        # A discount can drive the sales as closely, but it does not change in every period.
        steps = np.diff(values)
        restless = ((steps != 0) & real[:, 1:]).sum(axis=1) > 0.9 * real[:, 1:].sum(axis=1)
        follows = restless & (_correlation(steps, np.diff(sales)) > _FOLLOWS)
        for at in np.flatnonzero(follows | words.mentions(name, _TAKINGS)).tolist():
            text = f"{quoted(name)} looks like a result of the sales, and a driver must be"
            series[at].warnings += (Note("follows-sales", f"{text} known in advance."),)
    past = values[real & ~np.isnan(values)]
    return Driver(name, "flag" if flag else "ratio" if (past > 0).all() else "number")


def _correlation(these: Floats, those: Floats) -> Floats:
    both = ~np.isnan(these + those)
    these, those = np.where(both, these, 0), np.where(both, those, 0)
    spread = np.sqrt((these * these).sum(axis=1) * (those * those).sum(axis=1))
    return divide((these * those).sum(axis=1) * (both.sum(axis=1) >= 8), spread, 0.0)
