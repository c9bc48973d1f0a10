"""The mesh that a case asks for, built or read."""

from pathlib import Path

from geoasia_py._errors import CaseError, Mistake
from geoasia_py._input.text import read_bytes
from geoasia_py._mesh.builder import build
from geoasia_py._mesh.gmsh import read_gmsh
from geoasia_py._mesh.keys import MeshKeys
from geoasia_py._mesh.mend import mend
from geoasia_py._mesh.mesh import Mesh
from geoasia_py._mesh.raw import BadMesh

MAX_BYTES = 200_000_000
READERS = {".msh": read_gmsh}


def make_mesh(keys: MeshKeys, folder: Path, dimension: int) -> Mesh:
    if keys.file is None:
        return build(keys)
    path = folder / keys.file.replace("\\", "/")
    try:
        if path.suffix.lower() not in READERS:
            raise BadMesh(f"its name must end in one of {', '.join(READERS)}")
        return mend(READERS[path.suffix.lower()](read_bytes(path, MAX_BYTES), str(path)), dimension)
    except BadMesh as error:
        raise Mistake(("mesh", "file"), f"{path}: {error}") from None
    except CaseError as error:
        raise Mistake(("mesh", "file"), str(error)) from None
