"""Constraints between nodes, each with a Lagrange multiplier: bars of constant length, and linear ties."""

from dataclasses import dataclass

import numpy as np

from geoasia_py._constants import Flags, Floats, Ints


@dataclass(frozen=True)
class Links:
    """A bar's `dofs` are those of its two nodes in turn. Rows are filled up with zero factors."""

    dofs: Ints  # [link, term]
    factors: Floats  # [link, term], of a tie
    bar: Flags
    span: Floats  # [link, axis]: from a bar's first node to its second, in the mesh
    compliance: Floats  # of a bar: extension per unit of force

    def __len__(self) -> int:
        return len(self.bar)

    def _spans(self, displacement: Floats) -> Floats:
        ends = displacement.ravel()[self.dofs[:, : 2 * self.span.shape[1]]].reshape(len(self), 2, self.span.shape[1])
        return self.span + ends[:, 1] - ends[:, 0]

    def values(self, displacement: Floats) -> Floats:
        """What each link keeps constant."""
        sums = (self.factors * displacement.ravel()[self.dofs]).sum(axis=1)
        return np.where(self.bar, np.linalg.norm(self._spans(displacement), axis=1), sums)

    def gradients(self, displacement: Floats) -> Floats:
        spans, gradients = self._spans(displacement)[self.bar], self.factors.copy()
        along = spans / np.linalg.norm(spans, axis=1, keepdims=True)
        gradients[self.bar, : 2 * spans.shape[1]] = np.c_[-along, along]
        return gradients

    def taut(self, displacement: Floats, kept: Floats) -> Flags:
        """A bar with a stiffness goes slack when it is shortened."""
        return (self.compliance == 0) | (self.values(displacement) >= kept)

    def errors(self, displacement: Floats, kept: Floats, force: Floats) -> Floats:
        return (self.values(displacement) - kept) * self.taut(displacement, kept) - self.compliance * force

    def matrices(self, displacement: Floats, kept: Floats, force: Floats) -> Floats:
        """[[force times the curvature, gradient], [gradient, -compliance]] of each link."""
        gradients, dimension = self.gradients(displacement), self.span.shape[1]
        out = np.zeros((len(self), gradients.shape[1] + 1, gradients.shape[1] + 1))
        out[:, :-1, -1], out[:, -1, -1] = gradients, -self.compliance
        out[:, -1, :-1] = gradients * self.taut(displacement, kept)[:, None]
        ends = gradients[self.bar, : 2 * dimension]
        across = np.kron([[1, -1], [-1, 1]], np.eye(dimension)) - ends[:, :, None] * ends[:, None]
        out[self.bar, : 2 * dimension, : 2 * dimension] = (
            across * (force[self.bar] / self.values(displacement)[self.bar])[:, None, None]
        )
        return out
