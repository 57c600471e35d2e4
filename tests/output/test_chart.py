import numpy as np
import pytest
from support import AIRLINE

import winterscli
from winterscli.output import images, terminal_chart
from winterscli.output.chart import Chart, Panel, Trace


def chart_of(*panels):
    return Chart("title", winterscli.read(AIRLINE).series[0].calendar, list(panels))


def test_panels_by_period_by_lag_and_by_any_number_each_get_their_axis():
    y = np.array([1.0, 3.0, 2.0])
    chart = chart_of(
        Panel("history", [Trace("", "actual", 1990 * 12 + np.arange(3), y)]),
        Panel("acf", [Trace("", "bars", np.arange(1, 4), y)], x_title="lag"),
        Panel("pacf", [Trace("", "bars", np.arange(1, 3), y[:2])], x_title="lag"),
        Panel("errors", [Trace("", "points", np.array([-1.0, 0, 1]), y)], x_title="score"),
    )
    _, lags, scores = chart.parts()
    assert (lags.x_range(), lags.x_ticks(70)[1]) == ((0.5, 3.5), ["1", "2", "3"])
    assert scores.x_range() == pytest.approx((-1.1, 1.1))
    assert terminal_chart.render(chart, 80, colour=False).count("•") == 3
    drawing = images.render([chart], "svg").decode()
    assert (drawing.count(">Lag<"), drawing.count(">Score<")) == (1, 1)


def test_bars_move_aside_only_where_they_meet():
    first, second, apart = (Trace("a", "bars", np.array([x]), np.ones(1)) for x in (1, 1, 2))
    assert Panel("", [first, apart]).bar_places(apart) == (0, 0.7)
    assert Panel("", [first, second]).bar_places(second) == pytest.approx((0.175, 0.35))
