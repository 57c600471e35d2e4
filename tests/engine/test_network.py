import numpy as np
import pytest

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
