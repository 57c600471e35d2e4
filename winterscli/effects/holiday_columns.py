"""Columns for a country's holidays: windows around the big feasts, and the single days."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects.dates import PEAK, Span
from winterscli.effects.design import Effect, Group
from winterscli.effects.feasts import ADHA, CHRISTMAS, DIWALI, EASTER, FITR, LUNAR, ORTHODOX_EASTER
from winterscli.effects.holiday_dates import Year, holidays_of
from winterscli.engine.seasons import season_averages
from winterscli.periods import HOUR, MONDAY, weekdays_of

# The days, counted from a feast, at which its windows begin and the last one has ended.
_WINDOWS = {
    FITR: (-30, -14, -7, 0, 7, 15),
    ADHA: (-7, 0, 4, 11),
    LUNAR: (-30, -14, -7, 0, 7, 15, 30),
    EASTER: (-8, -2, 2, 8),
    ORTHODOX_EASTER: (-8, -2, 2, 8),
    DIWALI: (-21, -14, -7, 0, 4, 11),
    CHRISTMAS: (-21, -14, -7, -1, 2, 8),
}
_CLOSE_BY = {1: (-4, -2, -1, 0, 1, 2, 3, 5), 7: (-3, 0, 3)}  # by the days in a period
_AROUND, _RUSH_IS_RARE = (-1, 1), 1.0


def years_of(span: Span, code: str) -> dict[int, Year]:
    """A feast that is kept in any of them moves trade in all, with a day off or without."""
    years = {number: holidays_of(code, number) for number in span.years()}
    kept = {feast for year in years.values() for feast in year.feasts}
    for number, year in years.items():
        also = {feast: days for feast, days in year.unlisted_feasts.items() if feast in kept}
        years[number] = replace(year, feasts=year.feasts | also)
    return years


def _days_off(span: Span, years: list[Year]) -> Bools:
    return np.isin(span.days, [day for year in years for day in year.days_off])


def _windows(days: Ints, anchors: list[int], edges: tuple[int, ...]) -> list[Bools]:
    reached = [np.searchsorted(sorted(anchors), days - edge, "right") for edge in edges]
    return [since > until for since, until in pairwise(reached)]


def _alike(windows: list[Bools]) -> list[Floats]:
    """Mixed so that independent priors make neighbouring windows correlate by a half."""
    order = np.arange(len(windows))
    return list(np.linalg.cholesky(0.5 ** np.abs(order - order[:, None])).T @ np.array(windows))


def of_holidays(span: Span, code: str) -> tuple[list[Group], list[Effect]]:
    years, days = list(years_of(span, code).values()), span.days
    groups, effects = [], []

    def add(names: list[str], by_day: list[Floats], caution: float = 1.0) -> None:
        if names:
            groups.append(Group("holiday", names, span.means(np.stack(by_day, axis=1)), caution))

    def report(name: str, by_day: Bools) -> None:
        effects.append(Effect(name, "holiday", PEAK, span.means(by_day[:, None])[:, 0] > 0))

    short = span.width in _CLOSE_BY  # in longer periods, a fixed holiday is part of the season
    for feast, edges in _WINDOWS.items():
        anchors = [day for year in years for day in year.feasts.get(feast, ())]
        if anchors and (short or feast != CHRISTMAS):
            for cuts in filter(None, (edges, _CLOSE_BY.get(span.width))):
                windows = _windows(days, anchors, cuts)
                mixed, plain = (span.means(np.stack(own, 1)) for own in (_alike(windows), windows))
                groups.append(Group("holiday", [feast] * len(windows), mixed, 0.5, plain))
            report(feast, _windows(days, anchors, (edges[0], edges[-1]))[0])
    if not short:
        return groups, effects

    named: dict[str, list[int]] = {}
    for day, name in (entry for year in years for entry in year.days_off.items()):
        named.setdefault(name, []).append(day)
    every = [day for own in named.values() for day in own]
    named.pop("", None)
    # What all holidays have in common is learnt sooner than each one's departure from it.
    off, weekend = _days_off(span, years), span.weekends(code)
    add([""] * 2, [off & ~weekend, off & weekend], 0.5)
    add(list(named), [np.isin(days, own) for own in named.values()])
    if span.width > 1:  # a week's date may be its first day or its last
        for edges in ((-7, 0), (1, 8)):
            add(list(named), [_windows(days, own, edges)[0] for own in named.values()])
    else:
        eve, morrow = (np.isin(days + shift, every) & ~off & ~weekend for shift in (1, -1))
        bridge = (eve & np.roll(weekend, 1)) | (morrow & np.roll(weekend, -1))
        working = np.isin(days, [day for year in years for day in year.working_weekends])
        long_weekend = weekend & ~off & _windows(days, every, (-2, 3))[0]
        add([""] * 5, [eve, morrow, bridge, working, long_weekend])
        # A holiday may have its own rush before it or after it, as Thanksgiving has Black Friday.
        for name, own in named.items():
            add(
                [name] * len(_AROUND),
                [np.isin(days - shift, own) for shift in _AROUND],
                _RUSH_IS_RARE,
            )
    for name, own in named.items():
        report(name, np.isin(days, own))
    return groups, effects


def shape_of_holidays(
    hours: Span, days: Span, day_of: Ints, values: Floats, usable: Bools, code: str
) -> Group:
    """On a holiday, how far each hour's share of a day of rest is from that of its weekday."""
    years = list(years_of(days, code).values())
    off = _days_off(days, years)[day_of, None]
    usual = np.nan_to_num(season_averages(values, usable & ~off[: hours.length], 168))
    of_week = (hours.edges[:-1] // HOUR - MONDAY * 24) % 168
    # By series, so that each sum below is the same alone and in a batch.
    week = np.ascontiguousarray(usual[np.argsort(of_week[:168])].T).reshape(-1, 7, 24)
    week += week.mean(axis=(1, 2), keepdims=True) / 20 + 1e-300
    shares = np.log(week / week.sum(axis=2, keepdims=True))
    last_week = slice(days.length - 7, days.length)
    rest = max(weekdays_of(days.days[last_week][days.weekends(code)[last_week]]), default=6)
    gaps = (shares[:, [rest]] - shares).reshape(-1, 168).T
    return Group("holiday", [""], (gaps[of_week] * off)[:, :, None], 0.25)
