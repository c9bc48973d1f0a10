"""results.pvd and its VTK files."""

from pathlib import Path

import numpy as np

from geoasia_py._results.reader import Frame


class Collection:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.times: list[float] = []
        (folder / "vtk").mkdir(exist_ok=True)

    def add(self, time: float, frame: Frame) -> None:
        import meshio

        at_points = {name: values.astype(np.float32) for name, values in frame.point_fields.items()}
        at_cells = {
            name: [values.astype(np.float32) if values.dtype.kind == "f" else values]
            for name, values in frame.cell_fields.items()
        }
        grid = meshio.Mesh(frame.points, [(frame.cell_type, frame.cells.astype(np.int32))], at_points, at_cells)
        meshio.vtu.write(self.folder / _name(len(self.times)), grid, compression=None)
        # ParaView shows one frame for each time, and an undrained stage has several at one time.
        self.times.append(max(time, self.times[-1] + max(1e-6, 1e-12 * time)) if self.times else time)
        entries = "".join(f'<DataSet timestep="{float(at)!r}" file="{_name(i)}"/>\n' for i, at in enumerate(self.times))
        text = f'<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n{entries}'
        partial = self.folder / "results.pvd.partial"
        partial.write_text(f"{text}</Collection>\n</VTKFile>\n", encoding="utf-8")
        partial.replace(self.folder / "results.pvd")


def _name(number: int) -> str:
    return f"vtk/frame_{number:05d}.vtu"
