"""Vertical lines through a mesh, for overburden and for the thickness of fill."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geoasia_py._constants import Flags, Floats, Ints
from geoasia_py._mesh.mesh import Mesh
from geoasia_py._mesh.shapes import area_vectors


class Columns(NamedTuple):
    lengths: csr_array  # [line, cell]
    end: Floats  # [line]: the height at which it leaves the chosen cells
    face: Ints  # [line]: the face that it leaves by


def follow(mesh: Mesh, positions: Floats, chosen: Flags, starts: Floats, cells: Ints, way: int = 1) -> Columns:
    """Follow lines up (`way` 1) or down (-1) from places in given cells, for as long as they stay in chosen cells."""
    nodes = positions[mesh.face_nodes]
    normals = area_vectors(nodes).sum(axis=1).reshape(len(mesh.cells), mesh.sides, -1)
    centres = nodes.mean(axis=1).reshape(normals.shape)
    leads_out = way * normals[..., -1] > 1e-9 * np.linalg.norm(normals, axis=-1)
    rise = np.where(leads_out, normals[..., -1], np.nan)
    onward = mesh.touches(chosen)
    end, face = starts[:, -1].copy(), np.empty(len(starts), int)
    lines = np.arange(len(starts))
    pieces: list[tuple[np.ndarray, ...]] = []
    while len(lines) and len(pieces) <= len(mesh.cells):
        aside = ((centres[cells, :, :-1] - starts[lines, None, :-1]) * normals[cells, :, :-1]).sum(axis=-1)
        distance = np.nan_to_num(way * (centres[cells, :, -1] + aside / rise[cells] - end[lines, None]), nan=np.inf)
        length = np.maximum(distance.min(axis=1), 0)
        pieces.append((length, lines.astype(np.int32), cells.astype(np.int32)))
        end[lines] += way * length
        face[lines] = cells * mesh.sides + distance.argmin(axis=1)
        lines = lines[onward[face[lines]]]
        cells = mesh.opposite[face[lines]] // mesh.sides
    length, lines, cells = (np.concatenate(part) for part in zip(*pieces, strict=True))
    return Columns(csr_array((length, (lines, cells)), (len(starts), len(mesh.cells))), end, face)
