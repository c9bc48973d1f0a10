"""From the keys of each stage to the conditions that the solver needs."""

from collections.abc import Iterator

import numpy as np

from geoasia_py._case.stages import Boundary, Displace, Load, axis_number
from geoasia_py._constants import Flags, Floats, Ints
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._mesh.shapes import shape_of, values_at
from geoasia_py._solver.conditions import Conditions, Ramp
from geoasia_py._works.site import Site
from geoasia_py._works.supports import drift, number_equations


class Schedule:
    """The conditions in force, changed stage by stage. It needs no results, so a whole case can be checked first."""

    def __init__(self, site: Site, free_draining: Flags) -> None:
        self.site, self.mesh, self.free_draining = site, site.mesh, free_draining
        self.pressure = np.zeros(site.mesh.face_nodes.shape)
        self.correction = np.zeros_like(site.mesh.points)
        self.boundaries: dict[str, tuple[Boundary, KeyPath]] = {}
        self.displaced: dict[str, Flags] = {}
        self._enter(-1)
        self._replace(site.keys.boundaries, ("boundaries",))
        for boundary, key in self.boundaries.values():
            if boundary.head not in (None, site.table):
                raise Mistake((*key, "head"), "the ground starts hydrostatic; set another head in a stage")

    def at_rest(self) -> Conditions:
        """The conditions of the initial state."""
        return self._conditions(
            0.0, None, np.zeros_like(self.correction), self.pressure, self._heads(), ("boundaries",)
        )

    def stages(self) -> Iterator[Conditions]:
        self.at_rest()
        for i, stage in enumerate(self.site.keys.stages):
            key, heads = ("stages", i), self._heads()
            self._enter(i)
            self._replace(stage.boundaries, (*key, "boundaries"))
            pressure, moved = self.pressure.copy(), np.zeros_like(self.correction)
            for j, load in enumerate(stage.loads):
                self._load(load, (*key, "loads", j))
            for j, displace in enumerate(stage.displace):
                self._displace(displace, moved, (*key, "displace", j))
            yield self._conditions(stage.duration, stage.steps, moved, pressure, heads, key)

    def faces(self, name: str) -> Ints:
        """The part of a boundary that is exposed now."""
        faces = self.mesh.boundaries[name]
        return faces[self.exposed[faces]]

    def holds(self) -> dict[str, Flags]:
        """What each boundary holds, [node, axis]."""
        holds = {name: flags.copy() for name, flags in self.displaced.items()}
        for name, (boundary, key) in self.boundaries.items():
            for axis in boundary.fix:
                flags = holds.setdefault(name, np.zeros(self.mesh.points.shape, bool))
                flags[self.mesh.face_nodes[self.faces(name)], axis_number(axis, self.mesh.dimension, (*key, "fix"))] = (
                    True
                )
        return holds

    def unsupported_faces(self) -> Ints:
        """Exposed faces that can move along their normal."""
        faces = np.flatnonzero(self.exposed)
        free = np.ones((len(self.exposed), self.mesh.dimension), bool)
        for name, held in self.holds().items():
            free[self.faces(name)] &= ~held[self.mesh.face_nodes[self.faces(name)]].all(axis=1)
        return faces[(abs(self.mesh.normals(faces)) * free[faces]).max(axis=1) > 1e-6]

    def _enter(self, stage: int) -> None:
        self.stage, self.present = stage, self.site.present(stage)
        self.exposed, self.wet = self.mesh.exposed(self.present), self.present & ~self.free_draining

    def _replace(self, boundaries: dict[str, Boundary], key: KeyPath) -> None:
        for given, boundary in boundaries.items():
            name, stages = self.site.boundary(given, (*key, given)), range(self.stage, len(self.site.keys.stages))
            if not any(self.mesh.exposed(self.site.present(i))[self.mesh.boundaries[name]].any() for i in stages):
                raise Mistake((*key, given), "lies inside the mesh; conditions act only on exposed faces")
            self.boundaries[name] = boundary, (*key, given)
            self.displaced.pop(name, None)

    def _heads(self) -> Floats:
        """The total head at each face, or NaN where it is sealed."""
        heads = np.where(self.mesh.touches(self.present & self.free_draining), self.site.table, np.nan)
        for name, (boundary, key) in sorted(self.boundaries.items(), key=lambda item: item[1][0].head is not None):
            if boundary.drained or boundary.head is not None:
                heads[self.faces(name)] = self.site.table if boundary.head is None else boundary.head
            if boundary.head not in (None, self.site.table) and not self.wet[self.faces(name) // self.mesh.sides].all():
                raise Mistake((*key, "head"), "cannot act on free-draining soil, which follows the water table")
        return np.where(np.repeat(self.wet, self.mesh.sides), heads, np.nan)

    def _load(self, load: Load, key: KeyPath) -> None:
        """A face that is partly loaded gets the linear pressure with the same force and moment."""
        mesh, faces = self.mesh, self.faces(self.site.boundary(load.boundary, (*key, "boundary")))
        samples = 4000 if mesh.dimension == 2 else 200
        line = (np.arange(samples) + 0.5) * 2 / samples - 1
        values = values_at(
            np.stack(np.meshgrid(*[line] * (mesh.dimension - 1)), axis=-1).reshape(-1, mesh.dimension - 1)
        )
        project = shape_of(mesh.dimension - 1).values @ np.linalg.pinv(values)
        nodes, margin, within = mesh.points[mesh.face_nodes[faces]], 1e-9 * mesh.size, (*key, "within")
        covered = np.zeros(nodes.shape[:2])
        covered[load.within.holds(nodes, margin, within).all(axis=1)] = 1
        for face in np.flatnonzero(load.within.meets(nodes, margin) & (covered[:, 0] == 0)):
            covered[face] = project @ load.within.holds(values @ nodes[face], margin, within)
        if not covered.any():
            raise Mistake(within if len(faces) else key, f"no exposed part of '{load.boundary}' lies there")
        self.pressure[faces] += load.pressure * covered

    def _displace(self, displace: Displace, moved: Floats, key: KeyPath) -> None:
        mesh, name = self.mesh, self.site.boundary(displace.boundary, (*key, "boundary"))
        nodes = np.unique(mesh.face_nodes[self.faces(name)])
        nodes = nodes[displace.within.holds(mesh.points[nodes], 1e-9 * mesh.size, (*key, "within"))]
        if not len(nodes):
            raise Mistake(key, f"no exposed node of '{name}' lies there")
        if not displace.by.model_fields_set:
            raise Mistake((*key, "by"), "needs a direction, such as {y: -0.1}")
        for axis, by in displace.by:
            if by is not None:
                number = axis_number(axis, mesh.dimension, (*key, "by", axis))
                self.displaced.setdefault(name, np.zeros(moved.shape, bool))[nodes, number] = True
                if (moved[nodes, number][moved[nodes, number] != 0] != by).any():
                    raise Mistake((*key, "by", axis), "another entry moves some of these nodes differently")
                moved[nodes, number] = by

    def _conditions(
        self, duration: float, steps: int | None, moved: Floats, pressure: Floats, heads: Floats, key: KeyPath
    ) -> Conditions:
        """`pressure` and `heads` are those before the stage. A face that opens starts from the water table."""
        held = np.any([np.zeros(moved.shape, bool), *self.holds().values()], axis=0)
        equation = number_equations(self.mesh, self.present, held)
        if cause := drift(self.mesh, self.present, equation):
            raise Mistake(key, cause)
        loaded = np.flatnonzero(
            (pressure.any(axis=1) | self.pressure.any(axis=1)) & np.repeat(self.present, self.mesh.sides)
        )
        now = self._heads()
        drained = np.flatnonzero(np.isfinite(now))
        head = Ramp(drained, np.nan_to_num(heads[drained], nan=self.site.table), now[drained])
        load = Ramp(loaded, pressure[loaded], self.pressure[loaded])
        return Conditions(duration, steps, self.present, self.wet, equation, moved, load, head, self.correction)
