"""Writes every output as the run goes."""

from pathlib import Path
from typing import Any

from geoasia_py._case.stages import MAX_STEPS
from geoasia_py._fem.body import Body
from geoasia_py._results.frames import take_frame
from geoasia_py._results.history_figure import draw_history
from geoasia_py._results.paraview import Collection
from geoasia_py._results.pile import write_pile
from geoasia_py._results.probes import Column
from geoasia_py._results.reader import Results, read_results
from geoasia_py._results.readings import Gauges, residual_settlement, write_readings
from geoasia_py._results.shaking import Peaks, draw_paths, write_shaking
from geoasia_py._results.store import Store
from geoasia_py._results.table import Table
from geoasia_py._solver.conditions import State
from geoasia_py._works.site import Site

STEPS_A_FRAME = 5
FRAMES_A_FIXED_STAGE = 50


class Recorder:
    def __init__(self, folder: Path, text: str, site: Site, body: Body, columns: list[Column]) -> None:
        self.folder, self.site, self.body, self.columns = folder, site, body, columns
        self.store, self.collection = Store(folder / "results.h5", text, site, columns), Collection(folder)
        header = ["time", "stage", *(column.name for column in columns)]
        self.table = Table(folder / "history.csv", header, (stage.name for stage in site.stages))
        self.unframed, self.dynamic = 0, [stage.name for stage in site.stages if stage.inertia]
        self.peaks = Peaks(body) if self.dynamic else None

    def add(self, state: State, stage: int, ends: bool, steps: int | None = None) -> None:
        """The initial state is stage -1, listed under the first stage's name. `steps` is the stage's, if fixed."""
        keys, values = self.site.stages[max(stage, 0)], [column.read(state) for column in self.columns]
        self.table.add([state.time, keys.name, *values])
        self.store.add_row(state.time, max(stage, 0), values)
        self.last, self.unframed = (state, stage), self.unframed + 1
        if self.peaks:
            self.peaks.add(state)
        usual = max(STEPS_A_FRAME * (4 if state.motion else 1), (steps or 0) // FRAMES_A_FIXED_STAGE)
        if ends or self.unframed >= (self.site.keys.output.every or (MAX_STEPS if keys.sand_pile else usual)):
            self._add_frame()

    def _add_frame(self) -> None:
        (state, stage), self.unframed = self.last, 0
        vectors = self.peaks.at_nodes(state) if self.peaks else {}
        frame = take_frame(self.body, state.skeleton, self.site.present(stage), self.site.arrival, vectors)
        if self.peaks:
            frame.cell_fields["peak_pore_pressure_ratio"] = self.peaks.ratio[frame.cell_numbers]
        self.store.add_frame(state.time, max(stage, 0), frame)
        self.collection.add(state.time, frame)

    def close(self, status: str, summary: dict[str, Any]) -> Results:
        if self.unframed:
            self._add_frame()
        self.table.close()
        readings, residual = self.site.keys.readings, None
        if readings and readings.opening:
            self.store.flush()
            residual = residual_settlement(read_results(self.folder), Gauges(self.site, self.body, readings).opening)
        self.store.close(status, summary | {"residual_settlement": residual})
        results = read_results(self.folder)
        if self.columns:
            draw_history(results, self.folder / "history.png")
        write_shaking(results, self.dynamic)
        if readings:
            write_readings(results, Gauges(self.site, self.body, readings), readings.dates)
        if paths := [name for name, probe in self.site.keys.probes.items() if probe.quantity == "stress_path"]:
            draw_paths(results, paths[:8])
        for i, stage in enumerate(self.site.stages):
            if stage.sand_pile and i <= self.last[1]:
                write_pile(results, i, stage.sand_pile.depth)
        return results
