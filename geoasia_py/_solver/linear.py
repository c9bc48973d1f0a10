"""Solves with the coupled matrix. Every solve's residual is checked."""

import numpy as np
from scipy.sparse import csr_array

from geoasia_py._compiled import kernel
from geoasia_py._constants import Floats, Ints
from geoasia_py._solver.dissection import dissect
from geoasia_py._solver.frontal import analyse, factorise, substitute
from geoasia_py._threads import thread_count

SINGLE, DOUBLE, PIVOTED = range(3)
SHIFT, SHIFT_IN_SINGLE = 1e-8, 3e-6
ACCURACY = {SINGLE: 1e-2, DOUBLE: 1e-4, PIVOTED: 1e-4}
# By the entries in the factors.
WORTH_SINGLE, WORTH_THREADS, TOO_LARGE_TO_PIVOT, COSTLY = 1_000_000, 1_000_000, 20_000_000, 100_000_000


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

    A small shift of the other diagonals lets an undrained matrix be factorised in that order. Newton's method needs
    few digits of each solve, so a large matrix is first tried in single precision. Should a solve miss, the matrix is
    factorised in double precision, and then by SuperLU with pivoting throughout.
    """

    def __init__(self, graph: csr_array, places: Floats, motions: int) -> None:
        self.motions, (self.order, sizes, children) = motions, dissect(graph, places)
        self.tree = analyse(graph, self.order, sizes, children)
        self.entries, self.scale, self.factors = int(self.tree.first_factor[-1]), np.ones(len(places)), np.empty(0)
        rows = np.repeat(np.arange(motions, len(places)), np.diff(graph.indptr[motions:]))
        self.shifted = graph.indptr[motions] + np.flatnonzero(graph.indices[graph.indptr[motions] :] == rows)
        self.reset_method()

    def reset_method(self) -> None:
        self.method = SINGLE if self.entries > WORTH_SINGLE else DOUBLE

    def factorise(self, matrix: csr_array) -> None:
        """The matrix is scaled in place."""
        if not np.isfinite(matrix.data).all():
            raise Singular
        scale = np.empty_like(self.scale)
        equilibrate(matrix.indptr, matrix.indices, matrix.data, self.motions, scale)
        self.factorise_scaled(matrix, scale, SINGLE if self.entries > COSTLY else min(self.method, DOUBLE))

    def factorise_scaled(self, matrix: csr_array, scale: Floats, method: int) -> None:
        if method > PIVOTED or (
            method == PIVOTED and self.entries > TOO_LARGE_TO_PIVOT
        ):  # a shorter step serves better
            raise Singular
        self.matrix, self.scale, self.method, data = matrix, scale, method, matrix.data
        if method == PIVOTED:
            return self._pivot()
        if method == SINGLE:
            data = data.astype(np.float32)
            data[self.shifted] -= SHIFT_IN_SINGLE
        if (len(self.factors), self.factors.dtype) != (self.entries, data.dtype):
            self.factors = np.empty(self.entries, data.dtype)
        try:
            factorise(self.tree, data, self.factors, thread_count() if self.entries > WORTH_THREADS else 1)
        except np.linalg.LinAlgError:
            self.factorise_scaled(matrix, scale, method + 1)

    def _pivot(self) -> None:
        from scipy.sparse.linalg import splu

        try:
            self.pivoted = splu(self.matrix.tocsc())
        except RuntimeError:
            raise Singular from None

    def _substitute(self, right: Floats) -> Floats:
        if self.method == PIVOTED:
            return self.pivoted.solve(right)
        size, solution = float(np.sqrt(right @ right)) or 1.0, np.empty_like(right)
        ordered = (right[self.order] / size).astype(self.factors.dtype, copy=False)
        substitute(self.tree, self.factors, ordered, np.empty_like(ordered))
        solution[self.order] = ordered
        return size * solution

    def solve(self, right: Floats) -> Floats:
        scaled = right * self.scale
        while True:
            solution, miss = np.zeros_like(scaled), scaled
            for _ in range(4 if self.method == SINGLE else 1):
                solution += self._substitute(miss)
                miss = scaled - self.matrix @ solution
                if miss @ miss <= ACCURACY[self.method] ** 2 * (scaled @ scaled):
                    return solution * self.scale
            self.factorise_scaled(self.matrix, self.scale, self.method + 1)
