"""What users read of a cell: means over its Gauss points, with compression positive."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geoasia_py._constants import Floats, Ints
from geoasia_py._fem.body import Body, Skeleton
from geoasia_py._soils.law import effective_stress, intensity, mean_pressure

FAILED = 0.25
"""The `distortion` beyond which soil is taken to have failed."""


class Field(NamedTuple):
    unit: str
    of: Callable[[Body, Skeleton, Ints], Floats]


def matrices_of(tensors: Floats) -> Floats:
    return tensors[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def turned(tensors: Floats, rotation: Floats) -> Floats:
    matrices = rotation @ matrices_of(tensors) @ np.swapaxes(rotation, -1, -2)
    return matrices[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]


def cauchy_stress(state: Skeleton, cells: Ints) -> Floats:
    """Effective stress at the Gauss points in the fixed axes, with tension positive."""
    return turned(effective_stress(state.points[cells]), state.geometry["R"][cells].reshape(len(cells), -1, 3, 3))


def _mean(state: Skeleton, cells: Ints, values: Floats) -> Floats:
    volume = state.geometry["volume"][cells]
    return np.einsum("ci,ci...->c...", volume / volume.sum(axis=1, keepdims=True), values)


def _of_points(name: str, convert: Callable[[Floats], Floats]) -> Callable[[Body, Skeleton, Ints], Floats]:
    return lambda _, state, cells: _mean(state, cells, convert(state.points[name][cells]))


def _of_stress(convert: Callable[[Floats], Floats]) -> Callable[[Body, Skeleton, Ints], Floats]:
    return lambda _, state, cells: _mean(state, cells, convert(effective_stress(state.points[cells])))


def _heights(body: Body, state: Skeleton, cells: Ints) -> Floats:
    return (body.cells["height"][cells] + state.displacement[body.mesh.cells[cells], -1]).mean(axis=1)


def _pore_pressure(body: Body, state: Skeleton, cells: Ints) -> Floats:
    return state.excess[cells] + body.hydrostatic(state, _heights(body, state, cells))


def excess_pressure(body: Body, state: Skeleton, cells: Ints) -> Floats:
    """Over the initial regime. The solver's own excess is over the hydrostatic pressure of the present table."""
    if state.table == body.gravity.table:
        return state.excess[cells] - body.regime[cells]
    return (
        _pore_pressure(body, state, cells) - body.hydrostatic(None, _heights(body, state, cells)) - body.regime[cells]
    )


def _shear_strain(_: Body, state: Skeleton, cells: Ints) -> Floats:
    """sqrt(2/3 e:e), where e is the deviator of the logarithmic strain since the cell was placed."""
    strain = np.log(np.linalg.eigvalsh(matrices_of(_mean(state, cells, state.geometry["U"][cells]))))
    return np.sqrt(2 * strain.var(axis=1))


def distortion(body: Body, state: Skeleton) -> Floats:
    """Roughly, each cell's shear strain beyond that of one-dimensional compression by its change of volume."""
    U, swell = state.geometry["U"].mean(axis=1), state.volume / np.maximum(body.cells["volume"].sum(axis=1), 1e-300)
    squares = (U * U) @ np.array([1.0, 1, 1, 2, 2, 2]) / swell ** (2 / 3)
    return np.sqrt(np.maximum(squares / 3 - 1, 0)) - 2 / 3 * abs(np.log(swell))


def _ratio(body: Body, state: Skeleton, cells: Ints) -> Floats:
    return (excess_pressure(body, state, cells) - body.datum[0, cells]) / np.maximum(body.datum[1, cells], 0.1)


def count_ratio_from(body: Body, state: Skeleton) -> None:
    cells = np.arange(len(body.cells))
    body.datum[:] = excess_pressure(body, state, cells), PROBE_FIELDS["vertical_stress"].of(body, state, cells)


def _stress(body: Body, state: Skeleton, cells: Ints) -> Floats:
    return -_mean(state, cells, cauchy_stress(state, cells))


def _slide(body: Body, state: Skeleton, cells: Ints) -> Floats:
    """dx/dY + dy/dX, where y is the vertical."""
    up = body.mesh.dimension - 1
    return _mean(state, cells, state.geometry["F"][cells][..., [up, 3 * up]].sum(axis=-1))


CELL_FIELDS = {
    "pore_pressure": Field("kPa", _pore_pressure),
    "excess_pore_pressure": Field("kPa", excess_pressure),
    "excess_pore_pressure_ratio": Field("", _ratio),
    "effective_stress": Field("kPa", _stress),
    "p": Field("kPa", _of_stress(mean_pressure)),
    "q": Field("kPa", _of_stress(intensity)),
    "void_ratio": Field("", _of_points("v", lambda v: v - 1)),
    "OCR": Field("", _of_points("R", np.reciprocal)),
    "structure": Field("", _of_points("R_star", np.reciprocal)),
    "anisotropy": Field("", _of_points("beta", intensity)),
    "shear_strain": Field("", _shear_strain),
}
PROBE_FIELDS = CELL_FIELDS | {
    "vertical_stress": Field("kPa", lambda body, *rest: _stress(body, *rest)[:, body.mesh.dimension - 1]),
    "shear_stress": Field("kPa", lambda body, *rest: -_stress(body, *rest)[:, 2 * body.mesh.dimension - 1]),
    "engineering_shear_strain": Field("", _slide),
}
