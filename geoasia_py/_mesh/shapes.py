"""Four-node and eight-node cells: corners, faces, shape functions and Gauss points, in VTK's order."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from geoasia_py._constants import Floats, Ints

SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
CORNERS: dict[int, Sequence[tuple[int, ...]]] = {
    1: [(-1,), (1,)],
    2: SQUARE,
    3: [(x, y, z) for z in (-1, 1) for x, y in SQUARE],
}
FACES: dict[int, Sequence[tuple[int, ...]]] = {
    1: [(0,), (1,)],
    2: [(0, 1), (1, 2), (2, 3), (3, 0)],
    3: [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}


class Shape(NamedTuple):
    corners: Floats
    faces: Ints  # nodes of each face, turning so that its normal points out
    corner_faces: Ints  # the faces that meet at each corner
    values: Floats  # N[Gauss point, node]; every point has weight 1
    slopes: Floats  # dN[Gauss point, node, direction]


def values_at(local: Floats) -> Floats:
    corners = np.array(CORNERS[local.shape[-1]])
    return np.prod((1 + local[..., None, :] * corners) / 2, axis=-1)


def slopes_at(local: Floats) -> Floats:
    """Shape functions are linear along each direction, so a difference is exact."""
    return np.stack([values_at(local + step) - values_at(local) for step in np.eye(local.shape[-1])], axis=-1)


@cache
def shape_of(dimension: int) -> Shape:
    corners, faces = np.array(CORNERS[dimension], float), np.array(FACES[dimension])
    corner_faces = np.array([np.flatnonzero((faces == corner).any(axis=1)) for corner in range(len(corners))])
    gauss = corners / np.sqrt(3)
    return Shape(corners, faces, corner_faces, values_at(gauss), slopes_at(gauss))


def jacobians(nodes: Floats, slopes: Floats) -> Floats:
    """dx[cell, point, axis, direction] for cells with nodes[cell, node, axis]."""
    return np.swapaxes(nodes, 1, 2)[:, None] @ slopes


def area_vectors(nodes: Floats, axisymmetric: bool = False) -> Floats:
    """n da[face, Gauss point, axis] for faces with nodes[face, node, axis]."""
    face = shape_of(nodes.shape[-1] - 1)
    tangents = jacobians(nodes, face.slopes)
    if nodes.shape[-1] == 3:
        return np.cross(tangents[..., 0], tangents[..., 1])
    normals = tangents[..., ::-1, 0] * [1, -1]
    return normals * 2 * np.pi * (face.values @ nodes[..., :1]) if axisymmetric else normals
