"""Which displacements are unknown, and whether that leaves any part of the mesh free to drift."""

from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geoasia_py._constants import Flags, Ints
from geoasia_py._mesh.mesh import Mesh


def number_equations(mesh: Mesh, present: Flags, held: Flags) -> Ints:
    free = ~held & mesh.nodes_of(present)[:, None]
    return np.where(free, np.cumsum(free).reshape(free.shape) - 1, -1)


def drift(mesh: Mesh, present: Flags, equation: Ints) -> str | None:
    """Words for a rigid motion that nothing prevents, if there is one."""
    faces = np.flatnonzero(np.repeat(present, mesh.sides) & mesh.touches(present))
    links = (faces // mesh.sides, mesh.opposite[faces] // mesh.sides)
    _, piece = connected_components(coo_array((np.ones(len(faces)), links), (len(present),) * 2))
    pieces = np.unique(piece[present])
    for number in pieces:
        nodes = mesh.nodes_of(piece == number)
        offsets = (mesh.points[nodes] - mesh.points[nodes].mean(axis=0)) / mesh.size
        modes = [np.broadcast_to(axis, offsets.shape) for axis in np.eye(mesh.dimension)]
        for i, j in combinations(range(mesh.dimension), 2):
            modes.append(offsets[:, [i]] * modes[j] - offsets[:, [j]] * modes[i])
        resisted = np.array(modes)[:, equation[nodes] < 0]
        sliding = [axis for axis, row in zip("xyz", resisted[: mesh.dimension], strict=False) if not row.any()]
        if sliding or np.linalg.eigvalsh(resisted @ resisted.T)[0] < 1e-12:
            if len(pieces) > 1:
                region = list(mesh.regions)[mesh.region_numbers[piece == number][0]]
                return f"'{region}' hangs free of the rest: `place` what it stands on first, or `fix` it"
            return (
                f"nothing keeps the mesh from {f'moving in {sliding[0]}' if sliding else 'turning'}; `fix` a boundary"
            )
    return None
