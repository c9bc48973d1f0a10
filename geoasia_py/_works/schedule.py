"""From the keys of each stage to the conditions that the solver needs."""

from collections.abc import Iterator

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._solver.conditions import Conditions, Ramp
from geoasia_py._works.loads import add_load
from geoasia_py._works.outline import Outline
from geoasia_py._works.sand_pile import Pile
from geoasia_py._works.site import Site
from geoasia_py._works.supports import Supports


class Schedule:
    """The conditions in force, changed stage by stage. It needs no results, so a whole case can be checked first."""

    def __init__(self, site: Site) -> None:
        self.site, self.mesh, self.outline = site, site.mesh, Outline(site)
        self.supports = Supports(self.outline)
        self.pressure = np.zeros(site.mesh.face_nodes.shape)
        self.force, self.correction = np.zeros((2, *site.mesh.points.shape))
        self.pile: Pile | None = None
        """The sand pile of the present stage."""
        for boundary, key in self.outline.boundaries.values():
            if boundary.head not in (None, site.table):
                raise Mistake((*key, "head"), "the ground starts hydrostatic; set another head in a stage")

    def at_rest(self) -> Conditions:
        """The conditions of the initial state."""
        return self._conditions(self.pressure, self.force, self._heads(), np.nan * self.force, ("boundaries",))

    def stages(self) -> Iterator[Conditions]:
        self.at_rest()
        for i, stage in enumerate(self.site.keys.stages):
            key, before = ("stages", i), (self.pressure.copy(), self.force.copy(), self._heads())
            for name in self.outline.enter(i, stage.boundaries, (*key, "boundaries")):
                self.supports.displaced.pop(name, None)
            moved = np.nan * self.force
            for j, load in enumerate(stage.loads):
                add_load(self.supports, load, self.pressure, self.force, (*key, "loads", j))
            for j, displace in enumerate(stage.displace):
                self.supports.displace(displace, moved, (*key, "displace", j))
            self.pile = Pile(self.supports, stage.sand_pile, (*key, "sand_pile")) if stage.sand_pile else None
            yield self._conditions(*before, moved, key)._replace(duration=stage.duration or 0.0, steps=stage.steps)

    def _heads(self) -> Floats:
        """The total head at each face, or NaN where it is sealed."""
        outline, table = self.outline, self.site.table
        heads = np.where(self.mesh.touches(outline.present & ~outline.wet), table, np.nan)
        for name, (boundary, key) in sorted(outline.boundaries.items(), key=lambda item: item[1][0].head is not None):
            if boundary.drained or boundary.head is not None:
                heads[outline.faces(name)] = table if boundary.head is None else boundary.head
            if boundary.head not in (None, table) and not outline.wet[outline.faces(name) // self.mesh.sides].all():
                raise Mistake((*key, "head"), "cannot act on free-draining soil, which follows the water table")
        return np.where(np.repeat(outline.wet, self.mesh.sides), heads, np.nan)

    def _conditions(self, pressure: Floats, force: Floats, heads: Floats, moved: Floats, key: KeyPath) -> Conditions:
        """`pressure`, `force` and `heads` are those before the stage. A face that opens starts from the water table."""
        outline, now = self.outline, self._heads()
        equation, moved = self.supports.equations(moved, key)
        self.supports.refuse_drift(equation, key)
        loaded = np.flatnonzero(
            (pressure.any(axis=1) | self.pressure.any(axis=1)) & np.repeat(outline.present, self.mesh.sides)
        )
        drained, nodes = np.flatnonzero(np.isfinite(now)), np.flatnonzero(force.any(axis=1) | self.force.any(axis=1))
        return Conditions(
            present=outline.present,
            wet=outline.wet,
            equation=equation,
            moved=moved,
            pressure=Ramp(loaded, pressure[loaded], self.pressure[loaded]),
            force=Ramp(nodes, force[nodes], self.force[nodes]),
            head=Ramp(drained, np.nan_to_num(heads[drained], nan=self.site.table), now[drained]),
            correction=self.correction,
            links=self.site.constraints.links,
            linked=self.site.constraints.acting(outline.stage, outline.present),
        )
