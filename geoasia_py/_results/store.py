"""Writes results.h5. Its layout is a promise to users: docs/output.md states it."""

import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from geoasia_py._fem.fields import CELL_FIELDS
from geoasia_py._results.probes import Column
from geoasia_py._results.reader import FORMAT_VERSION, Frame
from geoasia_py._version import __version__
from geoasia_py._works.site import Site

UNITS = {
    "displacement": "m",
    "settlement": "m",
    "velocity": "m/s",
    "acceleration": "m/s²",
    "peak_acceleration": "m/s²",
} | {name: field.unit for name, field in CELL_FIELDS.items()}


class Store:
    def __init__(self, path: Path, text: str, site: Site, columns: list[Column]) -> None:
        self.file = file = h5py.File(path, "w", locking=False)
        keys, mesh = site.keys, site.mesh
        file.attrs.update(format_version=FORMAT_VERSION, program_version=__version__, status="running")
        file.attrs.update(title=keys.title, geometry=keys.geometry, water_table=site.table)
        file["case"], file["mesh/points"], file["mesh/cells"] = text, mesh.points, mesh.cells
        file["mesh/region"] = mesh.region_numbers
        lists = {
            "mesh/region_names": list(mesh.regions),
            "history/stage_names": [stage.name for stage in site.stages],
            "history/probe_names": [column.name for column in columns],
            "history/probe_quantities": [column.quantity for column in columns],
            "history/probe_units": [column.unit for column in columns],
        }
        for name, words in lists.items():
            file.create_dataset(name, data=np.array(words, object), dtype=h5py.string_dtype())
        for name, kind, width in (("time", "f8", ()), ("stage", "i4", ()), ("values", "f8", (len(columns),))):
            chunk = (256, *(max(size, 1) for size in width))
            file.create_dataset(f"history/{name}", (0, *width), kind, maxshape=(None,) * len(chunk), chunks=chunk)
        file.create_group("frames")
        self.rows: list[tuple[float, int, list[float]]] = []

    def add_row(self, time: float, stage: int, values: list[float]) -> None:
        self.rows.append((time, stage, values))

    def add_frame(self, time: float, stage: int, frame: Frame) -> None:
        group = self.file["frames"].create_group(f"{len(self.file['frames']):05d}")
        group.attrs.update(time=time, stage=stage)
        group["points"], group["cells"] = frame.points, frame.cells.astype(np.int32)
        group["cell_numbers"] = frame.cell_numbers.astype(np.int32)
        for kind, fields in (("point_fields", frame.point_fields), ("cell_fields", frame.cell_fields)):
            for name, values in fields.items():
                group.create_dataset(f"{kind}/{name}", data=values).attrs["unit"] = UNITS.get(name, "")
        self.flush()

    def flush(self) -> None:
        for name, values in zip(("time", "stage", "values"), zip(*self.rows, strict=True), strict=False):
            dataset = self.file["history"][name]
            dataset.resize(len(dataset) + len(values), axis=0)
            if dataset.size:
                dataset[-len(values) :] = values
        self.rows.clear()
        self.file.flush()

    def close(self, status: str, summary: dict[str, Any]) -> None:
        self.flush()
        self.file["summary"], self.file.attrs["status"] = json.dumps(summary), status
        self.file.close()
