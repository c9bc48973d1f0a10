"""Solves with the coupled matrix. Every solve's residual is checked."""

from contextlib import nullcontext
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from geoasia_py._compiled import kernel
from geoasia_py._constants import Floats, Ints
from geoasia_py._solver.dissection import dissect
from geoasia_py._solver.frontal import analyse, factorise, substitute
from geoasia_py._threads import blas_threads, thread_count

SHIFT = 1e-8
ACCURACY = 1e-4
WORTH_THREADS = 20_000_000  # entries in the factors


class Singular(ArithmeticError):
    """The matrix has no usable inverse."""


@kernel
def equilibrate(first: Ints, columns: Ints, data: Floats, motions: int, scale: Floats) -> None:
    """Scale symmetrically in place: displacements by diag K, and the rest by the diagonal of their Schur complement."""
    for row in range(len(scale)):
        size = 0.0
        for k in range(first[row], first[row + 1]):
            if columns[k] == row:
                size += abs(data[k])
            elif columns[k] < motions <= row:
                size += (data[k] * scale[columns[k]]) ** 2
        scale[row] = size**-0.5 if size > 0 else 1.0
    for row in range(len(scale)):
        for k in range(first[row], first[row + 1]):
            data[k] = data[k] * scale[row] * scale[columns[k]] - SHIFT * (columns[k] == row >= motions)


class LinearSolver:
    """Sparse LU in an order found once. The first `motions` unknowns are displacements.

    A small shift of the other diagonals lets an undrained matrix be factorised in that order. Should a solve then miss,
    the matrix is factorised again by SuperLU, with pivoting throughout.
    """

    def __init__(self, graph: csr_array, places: Floats, motions: int) -> None:
        self.motions, (self.order, sizes, children) = motions, dissect(graph, places)
        self.tree = analyse(graph, self.order, sizes, children)
        self.factors, self.scale = np.empty(self.tree.first_factor[-1]), np.ones(len(places))
        self.pivoted: Any = None

    def factorise(self, matrix: csr_array) -> None:
        """The matrix is scaled in place."""
        if not np.isfinite(matrix.data).all():
            raise Singular
        scale = np.empty_like(self.scale)
        equilibrate(matrix.indptr, matrix.indices, matrix.data, self.motions, scale)
        self.take(matrix, scale, pivoted=False)

    def take(self, matrix: csr_array, scale: Floats, pivoted: bool) -> None:
        """Factorise a matrix that has been scaled."""
        self.matrix, self.scale, self.pivoted = matrix, scale, None
        if pivoted:
            return self._pivot()
        try:
            with blas_threads(thread_count()) if len(self.factors) > WORTH_THREADS else nullcontext():
                factorise(self.tree, matrix.data, self.factors)
        except np.linalg.LinAlgError:
            self._pivot()

    def _pivot(self) -> None:
        from scipy.sparse.linalg import splu

        if self.pivoted or len(self.factors) > WORTH_THREADS:  # so large a matrix is better served by a shorter step
            raise Singular
        try:
            self.pivoted = splu(self.matrix.tocsc())
        except RuntimeError:
            raise Singular from None

    def _substitute(self, right: Floats) -> Floats:
        if self.pivoted:
            return self.pivoted.solve(right)
        ordered, solution = right[self.order], np.empty_like(right)
        substitute(self.tree, self.factors, ordered, solution)
        solution[self.order] = ordered
        return solution

    def solve(self, right: Floats) -> Floats:
        scaled = right * self.scale
        while True:
            solution = self._substitute(scaled)
            miss = self.matrix @ solution - scaled
            if miss @ miss <= ACCURACY**2 * (scaled @ scaled):
                return solution * self.scale
            self._pivot()
