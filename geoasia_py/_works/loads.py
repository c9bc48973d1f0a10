"""Pressures on faces, and forces on plates."""

import numpy as np

from geoasia_py._case.stages import Load
from geoasia_py._constants import Floats, Ints
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._mesh.keys import Within
from geoasia_py._mesh.mesh import Mesh
from geoasia_py._mesh.shapes import shape_of, values_at
from geoasia_py._works.supports import Supports


def add_load(supports: Supports, load: Load, pressure: Floats, force: Floats, key: KeyPath) -> None:
    outline = supports.outline
    name = outline.site.boundary(load.boundary, (*key, "boundary"))
    faces = outline.faces(name)
    covered = _covered(outline.mesh, faces, load.within, (*key, "within"))
    if not covered.any():
        raise Mistake((*key, "within") if len(faces) else key, f"no exposed part of '{name}' lies there")
    pressure[faces] += (load.pressure or 0) * covered
    for axis, size in load.force.parts(outline.mesh.dimension, (*key, "force")) if load.force else []:
        plate = supports.plates().get(name, np.zeros(force.shape, bool))[:, axis]
        if not plate.any():
            raise Mistake((*key, "force"), f"needs a plate: give '{name}' the condition `rigid: {'xyz'[axis]}`")
        force[plate, axis] += size / plate.sum()


def _covered(mesh: Mesh, faces: Ints, within: Within, key: KeyPath) -> Floats:
    """A face that is partly loaded gets the linear pressure with the same force and moment."""
    nodes, margin, across = mesh.points[mesh.face_nodes[faces]], 1e-9 * mesh.size, mesh.dimension - 1
    covered = np.zeros(nodes.shape[:2])
    covered[within.holds(nodes, margin, key).all(axis=1)] = 1
    if len(cut := np.flatnonzero(within.meets(nodes, margin, key) & (covered[:, 0] == 0))):
        samples = 4000 if across == 1 else 200
        line = (np.arange(samples) + 0.5) * 2 / samples - 1
        values = values_at(np.stack(np.meshgrid(*[line] * across), axis=-1).reshape(-1, across))
        project = shape_of(across).values @ np.linalg.pinv(values)
        for face in cut:
            covered[face] = project @ within.holds(values @ nodes[face], margin, key)
    return covered
