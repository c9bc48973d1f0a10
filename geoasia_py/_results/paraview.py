"""results.pvd and its VTK files."""

from pathlib import Path

import numpy as np

from geoasia_py._results.folder import replace
from geoasia_py._results.reader import Frame, Results


class Collection:
    def __init__(self, folder: Path, stored: Results | None) -> None:
        """Begins with the frames of `stored`, and no others."""
        self.folder, self.times = folder, list[float]()
        (folder / "vtk").mkdir(exist_ok=True)
        for number, time in enumerate(stored.times if stored else []):
            if stored and (stored.folder != folder or not (folder / _name(number)).exists()):
                self._write(number, stored._frame(number))
            self._list(time)
        self._index()
        for path in folder.glob("vtk/frame_*.vtu"):
            if path.name >= Path(_name(len(self.times))).name:
                path.unlink()

    def add(self, time: float, frame: Frame) -> None:
        self._write(len(self.times), frame)
        self._list(time)
        self._index()

    def _write(self, number: int, frame: Frame) -> None:
        import meshio

        at_points = {name: values.astype(np.float32) for name, values in frame.point_fields.items()}
        at_cells = {
            name: [values.astype(np.float32) if values.dtype.kind == "f" else values]
            for name, values in frame.cell_fields.items()
        }
        grid = meshio.Mesh(frame.points, [(frame.cell_type, frame.cells.astype(np.int32))], at_points, at_cells)
        meshio.vtu.write(self.folder / _name(number), grid, compression=None)

    def _list(self, time: float) -> None:
        """ParaView shows one frame for each time, and an undrained stage has several at one time."""
        self.times.append(max(time, self.times[-1] + max(1e-6, 1e-12 * time)) if self.times else time)

    def _index(self) -> None:
        entries = "".join(f'<DataSet timestep="{float(at)!r}" file="{_name(i)}"/>\n' for i, at in enumerate(self.times))
        text = f'<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n{entries}'
        partial = self.folder / "results.pvd.partial"
        partial.write_text(f"{text}</Collection>\n</VTKFile>\n", encoding="utf-8")
        replace(partial, self.folder / "results.pvd")


def _name(number: int) -> str:
    return f"vtk/frame_{number:05d}.vtu"
