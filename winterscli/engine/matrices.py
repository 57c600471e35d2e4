"""A small matrix for each series, handled so that no series' result depends on the others."""

from contextlib import suppress

import numpy as np

from winterscli.arrays import Floats

_WIDEST_BY_SUBSTITUTION = 12
ROWS_IN_A_TILE = 16
_FITS_THE_CACHE = 20_000  # entries of a matrix
_ROUNDING = 1e-10  # of a diagonal


def inverse_root(matrices: Floats) -> Floats:
    """For each positive definite matrix, the triangular R with RᵀR as its inverse.

    That is the inverse of its Cholesky factor, which takes under half the time of its own.
    """
    factors = _cholesky(matrices.swapaxes(1, 2))  # the same matrices, in LAPACK's own order
    _invert_triangles(factors)
    return factors


def solved(roots: Floats, rows: Floats) -> Floats:
    """Each of [series, column] times the inverse whose root is given."""
    return np.asarray(((rows[:, None] @ roots.swapaxes(1, 2)) @ roots)[:, 0])


def each_times(rows: Floats, matrix: Floats) -> Floats:
    """`rows @ matrix`. How BLAS rounds depends on the shapes, so those are kept fixed.

    Reading a large matrix anew for each row would be most of the work, so it meets a tile of them.
    """
    height = 1 if matrix.size <= _FITS_THE_CACHE else ROWS_IN_A_TILE
    tiles = np.zeros((-(-len(rows) // height), height, len(matrix)))
    tiles.reshape(len(tiles) * height, -1)[: len(rows)] = rows
    return np.asarray((tiles @ matrix).reshape(len(tiles) * height, -1)[: len(rows)])


def _cholesky(matrices: Floats) -> Floats:
    with suppress(np.linalg.LinAlgError):
        return np.linalg.cholesky(matrices)
    if len(matrices) > 1:
        return np.concatenate([_cholesky(one[None]) for one in matrices])
    with suppress(np.linalg.LinAlgError):  # a history without noise can make it singular
        return np.linalg.cholesky(matrices * (1 + _ROUNDING * np.eye(matrices.shape[1])))
    return np.full_like(matrices, np.nan)


def _invert_triangles(lower: Floats) -> None:
    """In place: a wide one by halves, and a narrow one by forward substitution."""
    width = lower.shape[1]
    if width > _WIDEST_BY_SUBSTITUTION:
        half = width // 2
        top, corner, bottom = lower[:, :half, :half], lower[:, half:, :half], lower[:, half:, half:]
        _invert_triangles(top)
        _invert_triangles(bottom)
        corner[:] = -(bottom @ (corner @ top))
        return
    diagonal = np.diagonal(lower, axis1=1, axis2=2).T
    unit = np.ascontiguousarray(lower.transpose(1, 2, 0)) / diagonal[:, None]  # series last
    inverse = np.eye(width)[:, :, None] / diagonal
    for at in range(1, width):
        inverse[at:, :at] -= unit[at:, at - 1, None] * inverse[at - 1, :at]
    lower[:] = inverse.transpose(2, 0, 1)
