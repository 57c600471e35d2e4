import numpy as np
import pytest
from columns import batch_of, column

from winterscli.engine.regression import fit_polynomial, leverage

SERIES = ([3, 1, 4, 1, 5, 9, 2, 6, 5], [2, 7, 1, 8, 2, 8])


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_a_polynomial_equals_the_normal_equations(degree):
    batch, times = batch_of(*SERIES), column([1, 4, 12])
    found = fit_polynomial(batch, degree)
    rows = times ** np.arange(degree + 1)
    for at, values in enumerate(SERIES):
        design = column(range(1, len(values) + 1)) ** np.arange(degree + 1)
        inverse = np.linalg.inv(design.T @ design)
        coefficients = inverse @ design.T @ values
        assert found.coefficients()[:, at] == pytest.approx(coefficients)
        assert found.coefficient_variances()[:, at] == pytest.approx(np.diag(inverse))
        assert found.at(times)[:, at] == pytest.approx(rows @ coefficients)
        assert leverage(times, batch.lengths, degree)[:, at] == pytest.approx(
            np.diag(rows @ inverse @ rows.T)
        )
