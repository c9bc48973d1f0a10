"""The force of a support, a plate or a periodic side on the soil."""

import numpy as np

from geoasia_py._case.schema import Probe
from geoasia_py._constants import Floats, Ints
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._fem.body import Body, Skeleton
from geoasia_py._fem.fields import CELL_FIELDS, matrices_of
from geoasia_py._fem.pressure import face_forces, gathered
from geoasia_py._mesh.keys import axis_number
from geoasia_py._mesh.shapes import area_vectors, shape_of
from geoasia_py._solver.conditions import State
from geoasia_py._works.schedule import Schedule
from geoasia_py._works.site import Site


class Reaction:
    """The whole force, water pressure included.

    Where supports meet, each takes the traction of the stress behind its own faces, and the one that faces the force
    takes what is left.
    """

    def __init__(self, site: Site, body: Body, schedule: Schedule, probe: Probe, key: KeyPath) -> None:
        self.name = site.boundary(probe.boundary or "", (*key, "boundary"))
        self.axis = axis_number(probe.quantity[-1], site.mesh.dimension, (*key, "quantity"))
        self.body, self.schedule, self.stage = body, schedule, -2
        trial = Schedule(site)
        if not any(trial.supports.bears().get(self.name, np.zeros((1, 3)))[:, self.axis].any() for _ in trial.stages()):
            raise Mistake((*key, "boundary"), f"nothing ever holds '{self.name}' in {probe.quantity[-1]}")

    def _arrange(self) -> None:
        mesh, outline = self.body.mesh, self.schedule.outline
        bears = {name: flags[:, self.axis] for name, flags in self.schedule.supports.bears().items()}
        own = bears.setdefault(self.name, np.zeros(len(mesh.points), bool))
        shared, claims = own & (np.sum(list(bears.values()), axis=0) > 1), {}
        for name, held in bears.items():
            areas = area_vectors(mesh.points[mesh.face_nodes[outline.faces(name)]])
            facing = abs(areas) + 1e-9 * np.linalg.norm(areas, axis=-1, keepdims=True)
            claims[name] = gathered(mesh, outline.faces(name), facing)[:, self.axis] * held
        self.shares, self.corners = claims[self.name] / np.maximum(sum(claims.values()), 1e-300), []
        for name, held in bears.items():
            weights, faces = shared * held * ((name == self.name) - self.shares), outline.faces(name)
            if len(faces := faces[weights[mesh.face_nodes[faces]].any(axis=1)]):
                self.corners.append((faces, weights[mesh.face_nodes[faces]]))
        self.faces = outline.faces(self.name)[own[mesh.face_nodes[outline.faces(self.name)]].all(axis=1)]
        self.stage, self.plate = outline.stage, self.name in self.schedule.supports.plates()

    def _tractions(self, state: Skeleton, faces: Ints) -> Floats:
        body, mesh, cells = self.body, self.body.mesh, faces // self.body.mesh.sides
        stress = matrices_of(CELL_FIELDS["effective_stress"].of(body, state, cells))[:, self.axis, : mesh.dimension]
        stress[:, self.axis] += state.excess[cells] - self.schedule.pressure.values[faces].mean(axis=1)
        nodes = body.positions(state)[mesh.face_nodes[faces]]
        return -np.einsum("fak,fk->fa", face_forces(nodes, np.ones(nodes.shape[:2]), body.axisymmetric), stress)

    def read(self, state: State) -> float:
        body, mesh, support = self.body, self.body.mesh, state.support
        if self.stage != self.schedule.outline.stage:
            self._arrange()
        if self.plate:  # the loads on a plate reach the soil through it
            support = body.at_nodes(state.skeleton.force) - self.schedule.correction
        nodes = body.positions(state.skeleton)[mesh.face_nodes[self.faces]]
        water = body.hydrostatic(state.skeleton, nodes[..., -1] @ shape_of(mesh.dimension - 1).values.T)
        force = self.shares @ support[:, self.axis] - face_forces(nodes, water, body.axisymmetric)[..., self.axis].sum()
        return float(
            force + sum((self._tractions(state.skeleton, faces) * weights).sum() for faces, weights in self.corners)
        )
