"""The steps through a stage: chosen from an error estimate, and cut when they fail."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._solver.conditions import Conditions, State, Tolerances
from geoasia_py._solver.inertia import Inertia
from geoasia_py._solver.linear import Singular
from geoasia_py._solver.newton import Diverged, Effort, balance
from geoasia_py._solver.relax import Stuck, relax
from geoasia_py._solver.step import Course, Fault, Step, rms
from geoasia_py._solver.system import System, nodal_forces
from geoasia_py._solver.wilson import next_rate

LARGEST = 0.1
SMALLEST = 1e-4  # of the way already gone
CRAWL = 300


class Reached(NamedTuple):
    state: State
    fraction: float
    imbalance: float  # of force, as a stress


class Trail:
    """The last three states since a start or a jump, and the polynomial through them."""

    def __init__(self, size: int, start: float = 0.0) -> None:
        self.fractions, self.totals = deque([start], maxlen=3), deque([np.zeros(size)], maxlen=3)

    def add(self, fraction: float, change: Floats) -> None:
        self.fractions.append(fraction)
        self.totals.append(self.totals[-1] + change)

    def change(self, fraction: float) -> Floats:
        fractions, totals = list(self.fractions), list(self.totals)
        change = np.zeros_like(totals[-1])
        for own, total in zip(fractions[:-1], totals[:-1], strict=True):
            weight = np.prod([(fraction - other) / (own - other) for other in fractions if other != own])
            change += weight * (total - totals[-1])
        return change


def begin(system: System, conditions: Conditions, state: State, tolerances: Tolerances) -> Course:
    """Whatever the stage's changes put out of balance at its start is held, and let go linearly."""
    skeleton = state.skeleton
    starting = conditions.linked & np.isnan(state.link_value)
    state = replace(
        state, link_value=np.where(starting, conditions.links.values(skeleton.displacement), state.link_value)
    )
    force = nodal_forces(system.body, conditions, skeleton, state.link_force, 0.0)
    inertia, taken = None, np.zeros_like(force)
    if conditions.dynamics or (state.motion and state.motion.dynamic and conditions.duration > 0):
        inertia = Inertia(system, conditions, state)
        force, taken = force + inertia.start.force, inertia.dashpots * inertia.start.velocity - inertia.kept
    released = force - state.support + system.expand(system.reduce(state.support + taken) / system.ties)
    carried = float((system.body.at_nodes(abs(skeleton.force)) / system.area).max())
    moduli = [
        soil.shear_modulus(skeleton.points[cells]).max() for soil, cells in system.body.by_material(conditions.present)
    ]
    noise = 1e-10 * carried + 1e-13 * max(moduli)
    held = float((abs(system.reduce(released)) / system.unknown_area).max(initial=0))
    ramps = (conditions.pressure, conditions.force, conditions.head)
    ramped = held > 2 * (tolerances.force * state.sizes.stress + noise) or conditions.moved.any()
    ramped = bool(ramped or any((ramp.start != ramp.end).any() or ramp.tabled for ramp in ramps))
    return Course(system, conditions, tolerances, state, released, skeleton.force, ramped, noise, inertia)


class Estimate(NamedTuple):
    error: float
    order: int  # the power of dt that it goes by
    jumped: bool = False


def estimate(step: Step, miss: Floats, trail: Trail) -> Estimate:
    """A step's relative error, from how far it misses the trail's polynomial."""
    system, sizes, course = step.system, step.sizes(), step.course
    pressure = rms(miss[system.pressures]) / max(sizes.excess, 0.01 * sizes.stress, 1e6 * course.stress_noise)
    motion = rms(system.expand(miss)) / max(sizes.displacement, 1e-9 * system.body.mesh.size)
    if len(trail.fractions) == 1:
        # In a confined body the pressure can jump with no motion at all, and no step is short enough to follow that.
        return Estimate(min(pressure**2, motion), 2, pressure**2 > 2 * course.tolerances.step)
    share = (step.fraction - trail.fractions[-1]) / (step.fraction - trail.fractions[0])
    return Estimate(share * max(pressure, motion), len(trail.fractions))


def first_size(course: Course) -> float:
    size, duration = 0.3 * course.tolerances.step**0.5, course.conditions.duration
    if course.inertia and course.start.motion:
        size = min(size, course.start.last_step / duration)
    elif course.inertia:
        size *= 0.1
    elif not course.ramped and duration > 0:
        size = min(size, course.start.last_step / duration / 2 if course.start.last_step else 1e-3 * size)
    return max(size, 1e-12)


def march(
    system: System, conditions: Conditions, state: State, tolerances: Tolerances, effort: Effort
) -> Iterator[Reached]:
    """Yield the state after each step. Raises Stuck."""
    course, fixed = begin(system, conditions, state, tolerances), conditions.steps
    state, trail, rate, swelling = course.start, Trail(system.size), None, np.zeros(len(conditions.present))
    done, size, recent = 0.0, 1 / fixed if fixed else first_size(course), deque[float](maxlen=CRAWL)
    largest = 1 / fixed if fixed else LARGEST * (tolerances.step / 1e-3) ** (1 / 3)
    corners = np.concatenate(
        [[1.0], *(series.times for _, series in conditions.pressure.tabled + conditions.force.tabled)]
    )
    while done < 1:
        goal = min(np.floor(done * fixed + 1 + 1e-6) / fixed, 1.0) if fixed else corners[corners > done].min()
        end = goal if done + 1.05 * size >= goal else min(done + size, (done + goal) / 2)
        share, guess = end - done, trail.change(end)
        floor = min(SMALLEST * max(done, 0.1 if course.ramped and not course.inertia else 1e-10), 1e-2 * largest)
        step = Step(course, state, rate, (done, end), guess, swelling * share)
        try:
            guess = step.linear_guess() if len(trail.fractions) == 1 and conditions.moved.any() else guess
            unknowns, residual = balance(step, guess, effort)
            error, order, jumped = Estimate(0.0, 1) if fixed else estimate(step, unknowns - trail.change(end), trail)
        except (Diverged, Fault, Singular) as failure:
            effort.cuts += 1
            if share > floor or (conditions.dynamics and share > 1e-3 * floor):
                size = share / (2 if fixed else 4)
                continue
            if conditions.dynamics:
                raise Stuck(state, done, failure if isinstance(failure, Fault) else None) from None
            step, residual = relax(course, state, (done, end), effort)
            unknowns, error, order, jumped, effort.snaps = guess, 0.0, 1, True, effort.snaps + 1
        factor = 0.9 * (tolerances.step / max(error, 1e-300)) ** (1 / order)
        if error > 2 * tolerances.step and share > 3 * floor:
            effort.cuts += 1
            size = share * max(factor, 0.1)
            continue
        trail.add(end, unknowns)
        rate = next_rate(rate, step.new.excess - state.skeleton.excess, share)
        swelling = np.log(step.volume / step.old_volume) / share
        state, done = step.state(), end
        if jumped or end in corners or error > 10 * tolerances.step:
            trail, rate, swelling = Trail(system.size, done), None, 0 * swelling
        effort.steps += 1
        yield Reached(state, done, step.force_imbalance(residual))
        grown = share * (1.0 if 0.9 < factor < 1.25 else float(np.clip(factor, 0.5, 2.0)))
        size = min(max(grown, 0 if fixed else 2 * floor), largest)
        recent.append(done)
        if len(recent) == CRAWL and done - recent[0] < (1 / fixed if fixed else 2e-2 * max(done, 1e-3)):
            raise Stuck(state, done, None)
