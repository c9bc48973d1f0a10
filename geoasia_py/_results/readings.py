"""A designer's readings: further columns of the history, profiles at chosen dates, and their figure."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from geoasia_py._case.readings import Readings
from geoasia_py._constants import Floats
from geoasia_py._errors import Mistake
from geoasia_py._fem.body import Body
from geoasia_py._fem.fields import PROBE_FIELDS, excess_pressure
from geoasia_py._input.keys import look_up
from geoasia_py._input.units import spoken_time, time_unit
from geoasia_py._results.drawing import figure, legend, logarithmic
from geoasia_py._results.reader import Results
from geoasia_py._results.table import Table
from geoasia_py._solver.conditions import State
from geoasia_py._works.columns import follow
from geoasia_py._works.site import Site

CENTRE, TOE, DEGREE, RESIDUAL, LAYER = (
    "centre settlement",
    "toe movement",
    "degree of consolidation",
    "residual settlement",
    "settlement of ",
)
Reader = Callable[[State], float]


class Borehole:
    """A vertical through the ground that is there from first to last."""

    def __init__(self, site: Site, x: float, key: str) -> None:
        mesh, keys, self.ground = site.mesh, site.keys.readings, site.present(-1) & site.present(len(site.stages) - 1)
        assert keys is not None
        self.plan = np.array([x, mesh.points[:, 1].min() if keys.y is None else keys.y][: mesh.dimension - 1])
        plans = mesh.points[mesh.cells][..., :-1]
        near = np.flatnonzero(
            self.ground & ((plans.min(axis=1) <= self.plan) & (plans.max(axis=1) >= self.plan)).all(axis=1)
        )
        held = (
            found
            for cell in near
            for found in mesh.locate(np.r_[self.plan, mesh.centres[cell, -1]])
            if self.ground[found[0]]
        )
        if (start := next(held, None)) is None:
            raise Mistake(("readings", key), "is outside the ground")
        cell, place = np.array([start[0]]), start[1] @ mesh.points[mesh.cells[start[0]]]
        place = place + 1e-7 * (mesh.centres[cell] - place)
        up, down = (follow(mesh, mesh.points, self.ground, place, cell, way) for way in (1, -1))
        lengths = (up.lengths + down.lengths).tocoo()
        order = np.argsort(-mesh.centres[lengths.col, -1])
        self.cells, self.lengths, self.top, self.bottom = (
            lengths.col[order].astype(int),
            lengths.data[order],
            up.end[0],
            down.end[0],
        )

    def at(self, height: float) -> Floats:
        return np.r_[self.plan, height]


class Gauges:
    """The readings that are taken at every step."""

    def __init__(self, site: Site, body: Body, keys: Readings) -> None:
        self.site, self.body, self.centre, self.toe = (
            site,
            body,
            Borehole(site, keys.centre, "centre"),
            Borehole(site, keys.toe, "toe"),
        )
        self.opening = keys.opening and look_up(
            keys.opening, (stage.name for stage in site.keys.stages), "stage", ("readings", "opening")
        )

    def _movement(self, hole: Borehole, height: float, axis: int, sign: float) -> Reader:
        cell, values = next(found for found in self.site.mesh.locate(hole.at(height)) if hole.ground[found[0]])
        return lambda state: sign * float(values @ state.skeleton.displacement[self.site.mesh.cells[cell], axis]) + 0

    def _degree(self, state: State) -> float:
        """Of the vertical stress added so far, the share that the skeleton carries."""
        body, cells, lengths = self.body, self.centre.cells, self.centre.lengths
        gained = lengths @ (PROBE_FIELDS["vertical_stress"].of(body, state.skeleton, cells) - body.placed_stress[cells])
        added = gained + lengths @ excess_pressure(body, state.skeleton, cells)
        return float(gained / added) if abs(added) > 1e-3 * lengths.sum() else np.nan

    def readers(self) -> list[tuple[str, str, str, Reader]]:
        hole, outwards = self.centre, np.sign(self.toe.plan[0] - self.centre.plan[0])
        found = [(CENTRE, "settlement", "m", self._movement(hole, hole.top, -1, -1))]
        found.append((TOE, "outward_movement", "m", self._movement(self.toe, self.toe.top, 0, outwards)))
        found.append((DEGREE, "degree_of_consolidation", "", self._degree))
        edges = hole.top - np.r_[0, np.cumsum(hole.lengths)]
        for zone in sorted(self.site.zones, key=lambda zone: np.isin(hole.cells, zone.cells).argmax()):
            if len(inside := np.flatnonzero(np.isin(hole.cells, zone.cells))):
                runs = np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)
                gauges = [
                    self._movement(hole, edges[at], -1, sign)
                    for run in runs
                    for at, sign in ((run[0], -1), (run[-1] + 1, 1))
                ]
                found.append((LAYER + zone.name, "layer_settlement", "m", partial(_summed, gauges)))
        return found


def _summed(gauges: list[Reader], state: State) -> float:
    return sum(gauge(state) for gauge in gauges)


def _profiles(results: Results, gauges: Gauges, time: float) -> dict[str, tuple[Floats, Floats]]:
    """Each as places and values."""
    mesh, centre, toe = gauges.site.mesh, gauges.centre, gauges.toe
    ends = [np.r_[x, centre.at(centre.top)[1:]] for x in (mesh.points[:, 0].min(), mesh.points[:, 0].max())]
    surface, settlement = results.profile("settlement", *ends, time=time, samples=201)
    casing, moved = results.profile("displacement", toe.at(toe.top), toe.at(toe.bottom), time=time)
    standpipe, excess = results.profile(
        "excess_pore_pressure", centre.at(centre.top), centre.at(centre.bottom), time=time
    )
    return {
        "surface": (surface[:, 0], settlement),
        "inclinometer": (toe.top - casing[:, -1], moved[:, 0]),
        "piezometers": (centre.top - standpipe[:, -1], excess),
    }


def write_readings(results: Results, gauges: Gauges, dates: list[float]) -> None:
    history, end = results.history, results.history["time"][-1]
    profiles = {
        time: _profiles(results, gauges, time)
        for time in sorted({end, *(date for date in dates if date < end * (1 - 1e-9))})
    }
    table = Table(results.folder / "profiles.csv", ["profile", "time", "position", "value"])
    for time, kinds in profiles.items():
        table.extend((kind, float(time), *pair) for kind, line in kinds.items() for pair in np.transpose(line).tolist())
    table.close()
    unit, size = time_unit(end)
    with figure(results.folder / "readings.png", 14, 8) as drawn:
        (layers, degree, chart), lower = drawn.subplots(2, 3)
        names = [CENTRE, *(name for name in history if name.startswith(LAYER))]
        legend(
            layers,
            [layers.plot(history["time"] / size, history[name])[0] for name in names],
            ["whole", *(name.removeprefix(LAYER) for name in names[1:])],
        )
        degree.plot(history["time"] / size, history[DEGREE])
        for axes, label in ((layers, "settlement by layer (m)"), (degree, DEGREE)):
            axes.set(
                xlabel=f"time ({unit})",
                ylabel=label,
                **({"xscale": "log", "xlim": (end / size / 2000, end / size)} if end else {}),
            )
            axes.invert_yaxis()
            logarithmic(axes.xaxis)
        if (residual := results.summary["residual_settlement"]) is not None:
            layers.set_title(f"{RESIDUAL} since '{gauges.opening}' began: {residual:.2f} m")
        _matsuo_kawamura(chart, history[CENTRE], history[TOE])
        labels = [
            ("x (m)", "settlement (m)"),
            ("horizontal displacement at the toe (m)", "depth (m)"),
            ("excess pore pressure at the centre (kPa)", "depth (m)"),
        ]
        for axes, kind, (across, up) in zip(lower, ("surface", "inclinometer", "piezometers"), labels, strict=True):
            lines = [axes.plot(*kinds[kind][:: 1 if kind == "surface" else -1])[0] for kinds in profiles.values()]
            legend(axes, lines, [spoken_time(time) for time in profiles])
            axes.set(xlabel=across, ylabel=up)
            axes.invert_yaxis()
        drawn.suptitle(results.title)


def _matsuo_kawamura(axes: Any, settlement: Floats, toe: Floats) -> None:
    """A path that turns right, towards their empirical line of failure, is a warning."""
    moved, ratio = settlement > 0.01 * abs(settlement).max(), np.linspace(0, 1.3, 60)
    lines = axes.plot(toe[moved] / settlement[moved], settlement[moved], ".-", markersize=3)
    lines += axes.plot(ratio, 5.93 * np.exp(1.28 * ratio**2 - 3.40 * ratio), "--", color="0.3")
    legend(axes, lines, ["this run", "failure, after Matsuo and Kawamura"])
    axes.set(xlabel="toe movement over centre settlement", ylabel="centre settlement (m)", ylim=(0, None))
