"""Dynamic stages: the ground motion, absorbing boundaries and damping."""

from pathlib import Path

import numpy as np

from geoasia_py._case.shaking import Motion, Sine
from geoasia_py._case.stages import MAX_STEPS, Stage
from geoasia_py._constants import Floats
from geoasia_py._errors import CaseError, KeyPath, Mistake
from geoasia_py._fem.pressure import face_forces, gathered
from geoasia_py._input.records import read_record
from geoasia_py._input.text import named_file
from geoasia_py._input.units import acceleration
from geoasia_py._mesh.keys import axis_number
from geoasia_py._solver.conditions import Conditions, Dynamics, Series
from geoasia_py._works.supports import Supports

LONGEST_STEP = 0.01
STEPS_A_CYCLE = 50


def _sine(sine: Sine) -> tuple[Floats, float]:
    """Sampled more finely than it is stepped, so that shorter steps follow it better."""
    cycles = np.linspace(0, sine.cycles, round(8 * STEPS_A_CYCLE * sine.cycles) + 2)
    rise = np.minimum(np.minimum(cycles, sine.cycles - cycles) / sine.taper, 1) if sine.taper else 1
    return sine.amplitude * rise * np.sin(2 * np.pi * cycles), cycles[1] / sine.frequency


def _recorded(motion: Motion, folder: Path, key: KeyPath) -> tuple[Floats, float]:
    try:
        values, step, unit = read_record(named_file(folder, motion.file or ""), motion.component)
    except CaseError as error:
        raise Mistake((*key, "file"), str(error)) from None
    try:
        sizes = [acceleration(f"1 {word}") for word in (unit, motion.unit) if word]
    except ValueError as error:
        raise Mistake((*key, "unit"), str(error)) from None
    steps = [size for size in (step, motion.time_step) if size]
    for name, found in (("unit", sizes or [1.0] * bool(motion.peak)), ("time_step", steps)):
        if not found:
            raise Mistake((*key, name), "this key is needed, since the file does not state it")
        if abs(found[-1] / found[0] - 1) > 2e-3:
            raise Mistake((*key, name), f"contradicts the file, which states {unit if name == 'unit' else step}")
    return values * [*sizes, 1.0][0], steps[0]


def ground_motion(motion: Motion, folder: Path, key: KeyPath) -> Series:
    values, step = _sine(motion.sine) if motion.sine else _recorded(motion, folder, key)
    times: Floats = step * np.arange(len(values), dtype=float)
    if motion.trim:
        values = values[(times >= motion.trim[0] - step / 2) & (times <= motion.trim[1] + step / 2)]
        if len(values) < 3:
            raise Mistake((*key, "trim"), f"leaves nothing of a record that lasts {times[-1]:g} s")
        times = times[: len(values)]
    if motion.baseline:
        line = np.array([np.ones_like(times), times])
        moments = [np.trapezoid(line * weight, times) for weight in (values, *line)]
        values = values - np.linalg.solve(moments[1:], moments[0]) @ line
    if motion.peak and not values.any():
        raise Mistake((*key, "peak"), "cannot scale a record that is all zero")
    return Series(times, values * (motion.peak / abs(values).max() if motion.peak else motion.scale))


def dashpots(supports: Supports) -> Floats:
    """Lysmer's dashpots at the nodes, [node, axis]."""
    outline, mesh, total = supports.outline, supports.mesh, np.zeros_like(supports.mesh.points)
    for name, (boundary, key) in outline.boundaries.items():
        if beyond := boundary.absorbing:
            faces, free = outline.faces(name), ~supports.holds()[name][outline.nodes(name)].all(axis=0)
            nodes, normal = mesh.points[mesh.face_nodes[faces]], mesh.normals(faces) ** 2
            if beyond.vp is None and (normal * free).max(initial=0) > 1e-6:
                raise Mistake(
                    (*key, "absorbing", "vp"), "this key is needed, unless the motion along the normal is fixed"
                )
            areas = np.linalg.norm(face_forces(nodes, np.ones(nodes.shape[:2]), supports.axisymmetric), axis=-1)
            speeds = (beyond.vp or 0) * normal + beyond.vs * (1 - normal)
            total += gathered(mesh, faces, beyond.density * areas[..., None] * speeds[:, None] * free)
    return total


def with_inertia(conditions: Conditions, supports: Supports, stage: Stage, key: KeyPath) -> Conditions:
    outline, site, shaken, steps = supports.outline, supports.outline.site, [], []
    for j, motion in enumerate(stage.motion):
        own = (*key, "motion", j)
        name = site.boundary(motion.boundary, (*own, "boundary"))
        axis = axis_number(motion.direction, site.mesh.dimension, own)
        if site.axisymmetric and axis == 0:
            raise Mistake((*own, "direction"), "an axisymmetric model can only be shaken along y")
        absorbs = name in outline.boundaries and outline.boundaries[name][0].absorbing
        if not (absorbs or (name in supports.holds() and supports.holds()[name][:, axis].any())):
            raise Mistake((*own, "boundary"), f"'{name}' must be fixed in {motion.direction}, or absorbing")
        shaken.append((axis, series := ground_motion(motion, site.folder, own)))
        step = 1 / (STEPS_A_CYCLE * motion.sine.frequency) if motion.sine else series.times[1]
        steps.append(step / np.ceil(step / LONGEST_STEP - 1e-6))
        if any(own.absorbing and other != name for other, (own, _) in outline.boundaries.items()):
            site.notices.append(
                "an absorbing side drags on the free field during shaking; keep it far off, or use `periodic`"
            )
    duration = stage.duration or max(series.times[-1] for _, series in shaken)
    count = stage.steps or (int(np.ceil(duration / min(steps) - 1e-6)) if steps else None)
    if count and count > MAX_STEPS:
        raise Mistake(
            (*key, "duration"), f"would take more than {MAX_STEPS:,} steps; let a static stage follow the shaking"
        )
    low, high = 2 * np.pi * np.array(stage.damping.frequencies if stage.damping else (1, 1))
    by_stiffness = 2 * stage.damping.ratio / (low + high) if stage.damping else 0.0
    beyond = [*supports.periodic(), *(name for name, (own, _) in outline.boundaries.items() if own.absorbing)]
    continued = np.concatenate([np.empty(0, int), *map(outline.faces, beyond)])
    dynamics = Dynamics(shaken, dashpots(supports), by_stiffness * low * high, by_stiffness, continued)
    return conditions._replace(duration=float(duration), steps=count, dynamics=dynamics)
