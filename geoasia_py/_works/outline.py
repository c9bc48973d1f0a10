"""The ground's outline in the present stage, and the conditions that its boundaries have been given."""

import numpy as np

from geoasia_py._case.stages import Boundary
from geoasia_py._constants import Ints
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._works.site import Site


class Outline:
    def __init__(self, site: Site) -> None:
        self.site, self.mesh = site, site.mesh
        self.boundaries: dict[str, tuple[Boundary, KeyPath]] = {}
        self.enter(-1, site.keys.boundaries, ("boundaries",))

    def enter(self, stage: int, boundaries: dict[str, Boundary], key: KeyPath) -> list[str]:
        """Returns the boundaries whose conditions are replaced."""
        site, mesh = self.site, self.mesh
        self.stage, self.present = stage, site.present(stage)
        self.dynamic = stage >= 0 and site.stages[stage].inertia
        self.exposed, self.wet = mesh.exposed(self.present), self.present & ~site.free_draining
        names = [site.boundary(given, (*key, given)) for given in boundaries]
        for name, (given, boundary) in zip(names, boundaries.items(), strict=True):
            later = range(stage, len(site.stages))
            if not any(mesh.exposed(site.present(i))[mesh.boundaries[name]].any() for i in later):
                raise Mistake((*key, given), "lies inside the mesh; conditions act only on exposed faces")
            self.boundaries[name] = boundary, (*key, given)
        return names

    def faces(self, name: str) -> Ints:
        """The part of a boundary that is exposed now."""
        faces = self.mesh.boundaries[name]
        return faces[self.exposed[faces]]

    def nodes(self, name: str) -> Ints:
        return np.unique(self.mesh.face_nodes[self.faces(name)])
