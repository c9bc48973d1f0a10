"""Probes: one number a step, at a material point or on a support."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from geoasia_py._case.schema import Probe
from geoasia_py._constants import Floats, Ints
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._fem.body import Body
from geoasia_py._fem.fields import CELL_FIELDS
from geoasia_py._fem.pressure import face_forces, gathered
from geoasia_py._input.keys import look_up
from geoasia_py._mesh.keys import axis_number
from geoasia_py._mesh.mesh import spoken_place
from geoasia_py._mesh.shapes import area_vectors, shape_of
from geoasia_py._solver.conditions import State
from geoasia_py._works.schedule import Schedule
from geoasia_py._works.site import Site

FIELD_NAMES = {name.casefold(): name for name in CELL_FIELDS}


class Column(NamedTuple):
    name: str
    quantity: str
    unit: str
    read: Callable[[State], float]


def columns(site: Site, body: Body, schedule: Schedule) -> list[Column]:
    found = []
    for name, probe in site.keys.probes.items():
        key, quantity = ("probes", name), FIELD_NAMES.get(probe.quantity, probe.quantity)
        if probe.boundary is not None:
            unit, read = f"kN{site.per_run}", Reaction(site, body, schedule, probe, key).read
        elif probe.constraint is not None:
            own = look_up(probe.constraint, site.constraints.keys, "constraint", (*key, "constraint"))
            unit, read = f"kN{site.per_run}", partial(constraint_force, site, own)
        else:
            unit = CELL_FIELDS[quantity].unit if quantity in CELL_FIELDS else "m"
            read = MaterialPoint(site, body, schedule, probe, key).read
        found.append(Column(name, quantity, unit, read))
    return found


def constraint_force(site: Site, name: str, state: State) -> float:
    """The greatest force in any of a constraint's links."""
    forces = state.link_force[site.constraints.names == name]
    return float(forces[abs(forces).argmax()])


class MaterialPoint:
    """On a border between cells, it belongs to the one that is there first, and then to the lower."""

    def __init__(self, site: Site, body: Body, schedule: Schedule, probe: Probe, key: KeyPath) -> None:
        mesh, place = site.mesh, np.array(probe.at)
        if len(place) != mesh.dimension:
            raise Mistake((*key, "at"), f"needs {mesh.dimension} coordinates")
        if not (holders := mesh.locate(place)):
            box = f"{spoken_place(mesh.points.min(axis=0))} to {spoken_place(mesh.points.max(axis=0))}"
            raise Mistake((*key, "at"), f"{spoken_place(place)} is outside the mesh, which reaches from {box}")
        self.cell, self.values = min(holders, key=lambda held: (site.arrival[held[0]], mesh.centres[held[0], -1]))
        self.body, self.schedule, self.nodes = body, schedule, mesh.cells[self.cell]
        self.quantity = FIELD_NAMES.get(probe.quantity, probe.quantity)
        if self.quantity.startswith("displacement"):
            self.axis = axis_number(self.quantity[-1], mesh.dimension, (*key, "quantity"))
        alike = (body.material_of == body.material_of[self.cell]) & (site.arrival == site.arrival[self.cell])
        zone = next(zone for zone in site.zones if self.cell in zone.cells)
        self.patch = zone.cells[alike[zone.cells] & np.isin(mesh.cells[zone.cells], self.nodes).any(axis=1)]
        offsets = mesh.centres[self.patch] - mesh.centres[self.cell]
        weights = 1 / np.maximum(np.linalg.norm(offsets, axis=1), 1e-30) * (self.patch != self.cell)
        slope = np.linalg.pinv(offsets * weights[:, None], rcond=1e-6) * weights
        self.weights = (place - mesh.centres[self.cell]) @ slope

    def read(self, state: State) -> float:
        skeleton, body = state.skeleton, self.body
        if not self.schedule.outline.present[self.cell]:
            return np.nan
        if self.quantity not in CELL_FIELDS:
            moved = self.values @ (skeleton.displacement[self.nodes] - body.cells["placed"][self.cell])
            return float(0 - moved[-1] if self.quantity == "settlement" else moved[self.axis])
        if self.quantity != "pore_pressure":
            return self._between_centres(self.quantity, state)
        height = self.values @ (body.cells["height"][self.cell] + skeleton.displacement[self.nodes, -1])
        return self._between_centres("excess_pore_pressure", state) + float(body.hydrostatic(height))

    def _between_centres(self, name: str, state: State) -> float:
        """The cell's value, carried to the point along the slope through its neighbours, and kept within theirs."""
        values = CELL_FIELDS[name].of(self.body, state.skeleton, self.patch)
        own = values[self.patch == self.cell][0]
        return float(np.clip(own + self.weights @ (values - own), values.min(), values.max()))


class Reaction:
    """The whole force of a support on the soil, water pressure included."""

    def __init__(self, site: Site, body: Body, schedule: Schedule, probe: Probe, key: KeyPath) -> None:
        self.name = site.boundary(probe.boundary or "", (*key, "boundary"))
        self.axis = axis_number(probe.quantity[-1], site.mesh.dimension, (*key, "quantity"))
        self.body, self.schedule, self.stage = body, schedule, -2
        trial = Schedule(site)
        if not any(
            self.name in (holds := trial.supports.bears()) and holds[self.name][:, self.axis].any()
            for _ in trial.stages()
        ):
            raise Mistake((*key, "boundary"), f"nothing ever holds '{self.name}' in {probe.quantity[-1]}")

    def _shares(self) -> tuple[Floats, Ints]:
        """Each node's share and the faces held. Where supports meet, the one that faces the force takes it."""
        mesh, claims = self.body.mesh, {self.name: np.zeros(len(self.body.mesh.points))}
        held_faces = np.empty(0, int)
        for name, held in self.schedule.supports.bears().items():
            faces = self.schedule.outline.faces(name)
            areas = area_vectors(mesh.points[mesh.face_nodes[faces]])
            facing = abs(areas) + 1e-9 * np.linalg.norm(areas, axis=-1, keepdims=True)
            claims[name] = gathered(mesh, faces, facing)[:, self.axis] * held[:, self.axis]
            if name == self.name:
                held_faces = faces[held[mesh.face_nodes[faces], self.axis].all(axis=1)]
        return claims[self.name] / np.maximum(sum(claims.values()), 1e-300), held_faces

    def read(self, state: State) -> float:
        body, mesh = self.body, self.body.mesh
        if self.stage != self.schedule.outline.stage:
            self.stage, (self.shares, self.faces) = self.schedule.outline.stage, self._shares()
        nodes = body.positions(state.skeleton)[mesh.face_nodes[self.faces]]
        water = body.hydrostatic(nodes[..., -1] @ shape_of(mesh.dimension - 1).values.T)
        plate, support = self.schedule.supports.plates().get(self.name), state.support[:, self.axis]
        if plate is not None:  # the loads on a plate reach the soil through it
            support = (body.at_nodes(state.skeleton.force) - self.schedule.correction)[:, self.axis]
        pressed = face_forces(nodes, water, body.axisymmetric)[..., self.axis].sum()
        return float(self.shares @ support - pressed)
