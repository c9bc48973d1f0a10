"""Peak values of a dynamic run."""

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._fem.body import Body
from geoasia_py._fem.fields import CELL_FIELDS
from geoasia_py._solver.conditions import State


class Peaks:
    """The greatest values at every step so far, which thinned frames would miss."""

    def __init__(self, body: Body) -> None:
        self.body, self.cells = body, np.arange(len(body.cells))
        self.acceleration, self.ratio = np.zeros_like(body.mesh.points), np.zeros(len(body.cells))

    def add(self, state: State) -> None:
        if state.motion:
            np.maximum(self.acceleration, abs(state.absolute("acceleration")), out=self.acceleration)
            ratio = CELL_FIELDS["excess_pore_pressure_ratio"].of(self.body, state.skeleton, self.cells)
            np.maximum(self.ratio, ratio, out=self.ratio)

    def at_nodes(self, state: State) -> dict[str, Floats]:
        return {name: state.absolute(name) for name in ("velocity", "acceleration")} | {
            "peak_acceleration": self.acceleration
        }
