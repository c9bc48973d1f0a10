"""The cells of an embankment: the ground's own lines, carried upwards and narrowed to fit."""

import numpy as np

from geoasia_py._constants import Flags, Floats
from geoasia_py._errors import Mistake
from geoasia_py._mesh.grid import through
from geoasia_py._mesh.keys import Embankment

KEY = ("mesh", "embankment")


class Bank:
    def __init__(self, keys: Embankment, plan: list[Floats]) -> None:
        """`plan` holds the ground's lines along x, and along y in 3d."""
        if keys.end and len(plan) == 1:
            raise Mistake((*KEY, "end"), "needs `geometry: 3d`")
        self.keys, self.plan = keys, list(plan)
        # Along each axis: the toe, the movement of that edge per unit of height, and the height that it reaches.
        self.edges = [[(plan[0][0], 0.0, keys.height), (keys.toe, -keys.slope, keys.height)]]
        if len(plan) == 2:
            end = (keys.end.toe, -keys.end.slope) if keys.end else (plan[1][-1], 0.0)
            self.edges.append([(plan[1][0], 0.0, keys.height), (end[0], end[1], keys.height)])
        for axis, edges in enumerate(self.edges):
            self.plan[axis] = through(plan[axis], [toe for toe, _, _ in edges], KEY)
        lift, width = (
            keys.height / keys.lifts,
            np.diff(self.plan[0][self._under(0, 0)]).mean() if keys.toe > plan[0][0] else 1,
        )
        rows = keys.cells or int(np.clip(round(lift / width), 1, 20))
        self.rises = np.linspace(0, keys.height, rows * keys.lifts + 1)

    def _under(self, axis: int, rise: float) -> Flags:
        toes = [toe for toe, _, height in self.edges[axis] if height >= rise - 1e-9]
        return (self.plan[axis] >= toes[0]) & (self.plan[axis] <= toes[-1])

    def lines(self, axis: int, rise: float) -> Floats:
        toes, moved = zip(
            *((toe, toe + lean * rise) for toe, lean, height in self.edges[axis] if height >= rise - 1e-9), strict=True
        )
        if (np.diff(toes) <= 0).any() or (np.diff(moved) <= 1e-6).any():
            raise Mistake(
                KEY, f"its slopes meet by a height of {rise:g} m and leave no crest; check toe, slope and height"
            )
        return np.interp(self.plan[axis], toes, moved)

    def regions(self) -> list[tuple[str, Flags]]:
        """Each region's cells [row, ..., x], the smallest regions first."""
        middles = [(lines[1:] + lines[:-1]) / 2 for lines in (*self.plan, self.rises)]
        *along, rise = np.meshgrid(*middles[::-1], indexing="ij")[::-1]
        keys, whole = self.keys, along[0] < self.keys.toe
        if keys.end:
            whole &= along[1] < keys.end.toe
        lift = (rise * keys.lifts / keys.height).astype(int)
        return [*((f"{keys.name}_{i + 1}", whole & (lift == i)) for i in range(keys.lifts)), (keys.name, whole)]
