import numpy as np
import pytest

from winterscli.engine import network
from winterscli.engine.network import Architecture


@pytest.mark.parametrize("activation", ["tanh", "sigmoid"])
def test_back_propagation_equals_finite_differences(activation):
    random, net = np.random.default_rng(0), Architecture(3, 4, activation)
    inputs, targets = random.normal(size=(2, 1, 9, 3)), random.normal(size=(2, 1, 9))
    weights = random.normal(size=(2, *net.random_weights(3, 0).shape))

    def loss(changed):
        return ((net.outputs(changed, inputs) - targets) ** 2).mean(axis=-1) / 2

    nudges = 1e-6 * np.eye(weights.shape[-1])
    slopes = np.stack([(loss(weights + n) - loss(weights - n)) / 2e-6 for n in nudges], axis=-1)
    assert net.gradient(weights, inputs, targets) == pytest.approx(slopes, abs=1e-7)


@pytest.mark.parametrize(
    ("activation", "unit"), [("tanh", np.tanh(1.5)), ("sigmoid", 1 / (1 + np.exp(-1.5)))]
)
def test_one_hidden_unit_by_hand(activation, unit):
    weights = np.array([[[0.5, -1, 2, 3, 4]]])  # two lags and a bias, then the unit and a bias
    found = Architecture(2, 1, activation).outputs(weights, np.array([[[[3.0, 2]]]]))
    assert found.item() == pytest.approx(3 * unit + 4)


def test_training_follows_algorithm_1_of_kingma_and_ba(monkeypatch):
    monkeypatch.setattr(network, "_EPOCHS", 5)
    net, inputs = Architecture(2, 3, "tanh"), np.random.default_rng(0).normal(size=(1, 1, 8, 2))
    targets, start = 2 + inputs[..., 0], net.random_weights(1, 0)
    weights, first, second = start[None], 0, 0
    for step in range(1, 6):
        gradient = net.gradient(weights, inputs[:, :, :6], targets[:, :, :6]) + 0.001 * weights
        first, second = 0.9 * first + 0.1 * gradient, 0.999 * second + 0.001 * gradient**2
        weights = weights - 0.02 * first / (1 - 0.9**step) / np.sqrt(second / (1 - 0.999**step))
    assert network.train(net, start, inputs, targets, 2) == pytest.approx(weights, abs=1e-4)


def test_start_weights_shrink_with_the_root_of_a_units_inputs():
    into = Architecture(3, 2, "tanh").random_weights(500, 0)[:, :8]  # three lags and a bias each
    assert (into.min(), into.max()) == pytest.approx((-1 / 2, 1 / 2), rel=0.01)
