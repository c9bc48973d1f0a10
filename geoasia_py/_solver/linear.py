"""Solves with the coupled matrix. Every solve's residual is checked."""

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from geoasia_py._constants import Floats
from geoasia_py._solver.dissection import dissect

SHIFT = 1e-8
ACCURACY = 1e-4


class Singular(ArithmeticError):
    """The matrix has no usable inverse."""


def scales(matrix: csr_array, motions: int) -> Floats:
    """Symmetric scaling: displacements by diag K, and the rest by the diagonal of their Schur complement."""
    diagonal = abs(matrix.diagonal())
    diagonal[motions:] += matrix[motions:, :motions].power(2) @ (1 / diagonal[:motions])
    return 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))


class LinearSolver:
    """Sparse LU in an order found once. The first `motions` unknowns are displacements.

    A small shift of the other diagonals lets an undrained matrix be factorised without pivoting, which is many times
    faster. Should a solve then miss, the matrix is factorised again with pivoting.
    """

    def __init__(self, graph: csr_array, places: Floats, motions: int) -> None:
        self.motions, self.order = motions, dissect(graph, places)
        numbered = csr_array((np.arange(graph.nnz), graph.indices, graph.indptr), graph.shape)
        self.permuted = csc_array(numbered[self.order][:, self.order])
        self.permuted.sort_indices()
        self.columns = np.repeat(np.arange(len(places)), np.diff(self.permuted.indptr))
        self.shift = np.where((self.permuted.indices == self.columns) & (self.order[self.columns] >= motions), SHIFT, 0)
        self.scale = np.ones(len(places))

    def factorise(self, matrix: csr_array) -> None:
        if not np.isfinite(matrix.data).all():
            raise Singular
        self.scale = scales(matrix, self.motions)
        scale, layout = self.scale[self.order], self.permuted
        data = matrix.data[layout.data] * scale[layout.indices] * scale[self.columns] - self.shift
        self.matrix, self.pivoted = csc_array((data, layout.indices, layout.indptr), layout.shape), False
        try:
            self.factors = splu(self.matrix, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            self._pivot()

    def _pivot(self) -> None:
        try:
            self.factors, self.pivoted = splu(self.matrix), True
        except RuntimeError:
            raise Singular from None

    def solve(self, right: Floats) -> Floats:
        scaled = (right * self.scale)[self.order]
        solution = self.factors.solve(scaled)
        while not np.linalg.norm(self.matrix @ solution - scaled) <= ACCURACY * np.linalg.norm(scaled):
            if self.pivoted:
                raise Singular
            self._pivot()
            solution = self.factors.solve(scaled)
        result = np.empty_like(solution)
        result[self.order] = solution
        return result * self.scale
