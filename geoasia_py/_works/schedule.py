"""From the keys of each stage to the conditions that the solver needs."""

from collections.abc import Iterator

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._solver.conditions import Conditions, Ramp
from geoasia_py._works.loads import Loading, factors, spread
from geoasia_py._works.outline import Outline
from geoasia_py._works.sand_pile import Pile
from geoasia_py._works.shaking import with_inertia
from geoasia_py._works.site import Site
from geoasia_py._works.supports import Supports


class Schedule:
    """The conditions in force, changed stage by stage. It needs no results, so a whole case can be checked first."""

    def __init__(self, site: Site) -> None:
        self.site, self.mesh, self.outline = site, site.mesh, Outline(site)
        self.supports = Supports(self.outline)
        self.pressure, self.force = Loading(site.mesh.face_nodes.shape), Loading(site.mesh.points.shape)
        self.correction = np.zeros_like(site.mesh.points)
        self.pile: Pile | None = None
        """The sand pile of the present stage."""
        for boundary, key in self.outline.boundaries.values():
            if boundary.head not in (None, site.table):
                raise Mistake((*key, "head"), "the ground starts hydrostatic; set another head in a stage")

    def at_rest(self) -> Conditions:
        """The conditions of the initial state."""
        self.pressure.begin()
        return self._conditions(self._heads(), np.nan * self.correction, ("boundaries",))

    def stages(self) -> Iterator[Conditions]:
        self.at_rest()
        for i, stage in enumerate(self.site.keys.stages):
            key, heads, moved = ("stages", i), self._heads(), np.nan * self.correction
            for name in self.outline.enter(i, stage.boundaries, (*key, "boundaries")):
                self.supports.displaced.pop(name, None)
            self.pressure.begin()
            self.force.begin()
            for j, displace in enumerate(stage.displace):
                self.supports.displace(displace, moved, (*key, "displace", j))
            self.pile = Pile(self.supports, stage.sand_pile, (*key, "sand_pile")) if stage.sand_pile else None
            conditions = self._conditions(heads, moved, key)._replace(duration=stage.duration or 0.0, steps=stage.steps)
            conditions = with_inertia(conditions, self.supports, stage, key) if stage.inertia else conditions
            for j, load in enumerate(stage.loads):
                for loading, values in zip(
                    (self.pressure, self.force), spread(self.supports, load, (*key, "loads", j)), strict=True
                ):
                    loading.add(values, factors(load, conditions.duration))
            yield conditions._replace(pressure=self._pressure(), force=self._force())

    def _pressure(self) -> Ramp:
        return self.pressure.ramp(np.repeat(self.outline.present, self.mesh.sides))

    def _force(self) -> Ramp:
        return self.force.ramp(self.mesh.nodes_of(self.outline.present))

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

    def _conditions(self, heads: Floats, moved: Floats, key: KeyPath) -> Conditions:
        """`heads` are those before the stage. A face that opens starts from the water table."""
        outline, now = self.outline, self._heads()
        equation, moved = self.supports.equations(moved, key)
        if not outline.dynamic:
            self.supports.refuse_drift(equation, key)
        drained = np.flatnonzero(np.isfinite(now))
        return Conditions(
            present=outline.present,
            wet=outline.wet,
            equation=equation,
            moved=moved,
            pressure=self._pressure(),
            force=self._force(),
            head=Ramp(drained, np.nan_to_num(heads[drained], nan=self.site.table), now[drained]),
            correction=self.correction,
            links=self.site.constraints.links,
            linked=self.site.constraints.acting(outline.stage, outline.present),
        )
