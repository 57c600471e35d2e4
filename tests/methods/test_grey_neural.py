import numpy as np
import pytest
from columns import column
from methods.fitting import model_of


def test_the_network_adds_to_the_curve_and_their_variances_add():
    values = 50 * 1.03 ** np.arange(24) + np.resize([4, -1, -3], 24)
    grey = model_of("gm11", values)
    network = model_of("bpnn", [0, *(values - grey.fitted[:, 0])[1:]])
    both = model_of("grey-bpnn", values)
    assert both.fitted == pytest.approx(grey.fitted + network.fitted, nan_ok=True)
    curve, rest, ahead = (model.predict(3) for model in (grey, network, both))
    assert ahead.mean == pytest.approx(curve.mean + rest.mean)
    # A line's leverage, beyond that of the first step. Σ(t − 12.5)² is 1150.
    leverage = (column([12.5, 13.5, 14.5]) ** 2 - 12.5**2) / 1150
    variance = np.nansum((column(values) - grey.fitted) ** 2) / (23 - 2)
    assert ahead.deviation**2 == pytest.approx(rest.deviation**2 + variance * leverage)
