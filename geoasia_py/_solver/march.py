"""The steps through a stage: chosen from an error estimate, and cut when they fail."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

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
    dated: bool  # it ends on one of the conditions' dates


class Trail:
    """The last three states since a start or a jump, and the polynomial through them."""

    def __init__(self, size: int, start: float = 0.0) -> None:
        self.fractions, self.totals = [start], [np.zeros(size)]

    def add(self, fraction: float, change: Floats) -> None:
        self.fractions, self.totals = [*self.fractions[-2:], fraction], [*self.totals[-2:], self.totals[-1] + change]

    def change(self, fraction: float) -> Floats:
        fractions, totals = self.fractions, self.totals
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
    ramps = (conditions.pressure, conditions.force, conditions.head, conditions.suction, conditions.wells)
    ramped = held > 2 * (tolerances.force * state.sizes.stress + noise) or conditions.moved.any()
    ramped |= conditions.table[0] != conditions.table[1]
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


class Marcher:
    """Takes a stage's steps. Between steps, its fields are all that it needs to go on."""

    def __init__(self, course: Course, effort: Effort) -> None:
        conditions, self.course, self.effort, self.state = course.conditions, course, effort, course.start
        self.fixed = fixed = conditions.steps
        self.largest = 1 / fixed if fixed else LARGEST * (course.tolerances.step / 1e-3) ** (1 / 3)
        self.done, self.size, self.recent = 0.0, 1 / fixed if fixed else first_size(course), list[float]()
        self.corners = np.concatenate(
            [[1.0], *(series.times for _, series in conditions.pressure.tabled + conditions.force.tabled)]
        )
        self.dates = (np.array(conditions.dates) - self.state.time) / (conditions.duration or np.nan)
        self.left = np.inf
        """The last value of the conditions' `remaining`."""
        self._restart()

    def _restart(self) -> None:
        self.trail, self.swelling = Trail(self.course.system.size, self.done), np.zeros(len(self.state.smoothed))
        self.rate: Floats | None = None

    def saved(self) -> dict[str, Any]:
        """With the state, all that `restore` needs. Nothing in it is changed afterwards."""
        system = self.course.system
        factors = system.factorised_for is not None and [system.solver.matrix.data, system.solver.scale]
        own = {name: getattr(self, name) for name in ("done", "size", "recent", "left", "rate", "swelling")}
        return {
            "own": own,
            "trail": dict(vars(self.trail)),
            "start": self.course.start,
            "for": system.factorised_for,
            "factors": factors,
            "method": system.solver.method,
            "wasted": system.wasted,
        }

    def restore(self, saved: dict[str, Any] | None, state: State) -> None:
        if saved:
            system, self.state = self.course.system, state
            vars(self).update(saved["own"])
            vars(self.trail).update(saved["trail"])
            system.solver.method, system.wasted = saved["method"], saved["wasted"]
            if saved["factors"]:
                matrix = system.pattern.assemble({})
                matrix.data, system.factorised_for = saved["factors"][0], saved["for"]
                system.solver.factorise_scaled(matrix, saved["factors"][1], saved["method"])

    def __iter__(self) -> Iterator[Reached]:
        """Yield the state after each step. Raises Stuck."""
        while self.done < 1 and self.left > 1:
            if reached := self._try(self._next_end()):
                yield reached
            if len(self.recent) == CRAWL and self.done - self.recent[0] < (
                1 / self.fixed if self.fixed else 2e-2 * max(self.done, 1e-3)
            ):
                raise Stuck(
                    self.state, self.done, None, self.course.system.expand(self.trail.totals[-1] - self.trail.totals[0])
                )

    def _next_end(self) -> float:
        done, fixed, stops = self.done, self.fixed, np.r_[self.corners, self.dates[self.dates < 1 - 1e-9]]
        goal = (
            min(np.floor(done * fixed + 1 + 1e-6) / fixed, 1.0) if fixed else stops[stops > done + 1e-13].min(initial=1)
        )
        return float(goal if done + 1.05 * self.size >= goal else min(done + self.size, (done + goal) / 2))

    def _cut(self, size: float) -> None:
        self.effort.cuts, self.size = self.effort.cuts + 1, size

    def _try(self, end: float) -> Reached | None:
        course, conditions, allowed = self.course, self.course.conditions, self.course.tolerances.step
        share, predicted = end - self.done, self.trail.change(end)
        floor = min(
            SMALLEST * max(self.done, 0.1 if course.ramped and not course.inertia else 1e-10), 1e-2 * self.largest
        )
        step = Step(course, self.state, self.rate, (self.done, end), predicted, self.swelling * share)
        try:
            guess = step.linear_guess() if len(self.trail.fractions) == 1 and conditions.moved.any() else predicted
            unknowns, residual = balance(step, guess, self.effort)
            error, order, jumped = Estimate(0.0, 1) if self.fixed else estimate(step, unknowns - predicted, self.trail)
        except (Diverged, Fault, Singular) as failure:
            if share > floor * (1e-3 if conditions.dynamics else 1):
                self._cut(share / (2 if self.fixed else 4))
                return None
            if conditions.dynamics:
                raise Stuck(self.state, self.done, failure if isinstance(failure, Fault) else None) from None
            step, residual = relax(course, self.state, (self.done, end), self.effort)
            unknowns, error, order, jumped, self.effort.snaps = predicted, 0.0, 1, True, self.effort.snaps + 1
        factor = 0.9 * (allowed / max(error, 1e-300)) ** (1 / order)
        if error > 2 * allowed and share > 3 * floor:
            self._cut(share * max(factor, 0.1))
            return None
        state = step.state()
        left = conditions.remaining(self.state, state) if conditions.remaining and state.last_step else np.inf
        if left < 0.97 and self.left < np.inf and share > 0.01 * self.done:
            self._cut(share * float(np.clip(np.log(self.left / 0.99) / np.log(self.left / left), 0.1, 0.9)))
            return None
        self.trail.add(end, unknowns)
        self.rate = next_rate(self.rate, state.skeleton.excess - self.state.skeleton.excess, share)
        self.swelling = np.log(step.water.volume / step.water.old_volume) / share
        self.state, self.done, self.left, self.recent = state, end, left, [*self.recent[1 - CRAWL :], end]
        if end in self.corners:  # short steps that a table asks for are no sign of trouble
            self.recent = []
        if jumped or end in self.corners or error > 10 * allowed:
            self._restart()
        grown = share * (1.0 if 0.9 < factor < 1.25 else float(np.clip(factor, 0.5, 2.0)))
        self.size = min(max(grown, 0 if self.fixed else 2 * floor), self.largest)
        self.effort.steps += 1
        return Reached(state, 1.0 if left <= 1 else end, step.force_imbalance(residual), end in self.dates)
