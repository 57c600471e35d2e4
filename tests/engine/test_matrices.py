import numpy as np
import pytest

from winterscli.engine.matrices import each_times, inverse_root, solved


def gram_matrices(count, width):
    columns = np.random.default_rng(width).normal(size=(count, 2 * width, width))
    return columns.swapaxes(1, 2) @ columns


@pytest.mark.parametrize("width", [1, 2, 12, 13, 57])
def test_the_root_gives_the_inverse_and_the_solution_that_lapack_does(width):
    matrices, rows = gram_matrices(5, width), np.arange(5.0 * width).reshape(5, width)
    roots = inverse_root(matrices)
    assert roots.swapaxes(1, 2) @ roots == pytest.approx(np.linalg.inv(matrices))
    assert solved(roots, rows) == pytest.approx(np.linalg.solve(matrices, rows[..., None])[..., 0])


@pytest.mark.parametrize("width", [4, 30])
def test_a_singular_or_broken_matrix_leaves_the_others_as_they_are_alone(width):
    matrices = gram_matrices(4, width)
    matrices[1], matrices[2] = 1.0, -1.0
    roots = inverse_root(matrices)
    for at in (0, 3):
        np.testing.assert_array_equal(roots[at], inverse_root(matrices[at : at + 1])[0])
    # Every equation of the singular one says that the unknowns add up to 3.
    assert solved(roots[1:2], np.full((1, width), 3.0)).sum() == pytest.approx(3, rel=1e-4)
    assert np.isnan(np.diag(roots[2])).all()


@pytest.mark.parametrize("shape", [(40, 7), (1096, 179), (179, 1096)])
def test_a_rows_product_does_not_depend_on_the_other_rows(shape):
    random = np.random.default_rng(0)
    rows, matrix = random.normal(size=(37, shape[0])), random.normal(size=shape)
    found = each_times(rows, matrix)
    assert found == pytest.approx(rows @ matrix)
    alone = [each_times(row[None], matrix)[0] for row in rows]
    np.testing.assert_array_equal(found, alone)
