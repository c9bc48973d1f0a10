"""Through a local loss of stability, or to the verdict that the ground has failed.

Softening soil can snap from one balance to another with none between. Time is then all but stopped, and the soil moves
against a viscous drag until it needs none. If the movement is small beside that so far, the run goes on from there.
"""

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._solver.conditions import State
from geoasia_py._solver.linear import Singular
from geoasia_py._solver.newton import Diverged, Effort, balance
from geoasia_py._solver.step import Course, Drag, Fault, Step, rms

MAX_MOVES = 120
COLLAPSE = 0.25


class Stuck(ArithmeticError):
    """No step can be taken from `state`, this far through the stage. `mechanism` is how the ground would move."""

    def __init__(
        self,
        state: State,
        fraction: float,
        fault: Fault | None,
        mechanism: Floats | None = None,
        collapsed: bool = False,
    ) -> None:
        self.state, self.fraction, self.fault, self.mechanism = state, fraction, fault, mechanism
        self.collapsed = collapsed


def relax(course: Course, start: State, span: tuple[float, float], effort: Effort) -> tuple[Step, Floats]:
    """A step that ends in balance at the end of `span`, and its residual. Raises Stuck."""
    system, state, viscosity, fault, done = course.system, start, 0.03, None, span[0]
    elastic, still = system.body.elastic_matrices(system.shares, start.skeleton), np.zeros(len(start.water_error))
    allowed = max(COLLAPSE * start.sizes.displacement, 1e-5 * system.body.mesh.size)
    for _ in range(MAX_MOVES):
        step = Step(course, state, None, (done, span[1]), np.zeros(system.size), still, Drag(elastic, viscosity))
        system.factorised_for = None
        try:
            _, residual = balance(step, np.zeros(system.size), effort)
        except (Diverged, Fault, Singular) as failure:
            fault, viscosity = failure if isinstance(failure, Fault) else None, max(5 * viscosity, 1e-3)
            if viscosity > 100:
                break
            continue
        if viscosity == 0:
            return step, residual
        state, done, fault, viscosity = step.state(), span[1], None, viscosity / 3 if viscosity > 1e-3 else 0.0
        if rms(state.skeleton.displacement - start.skeleton.displacement) > allowed:
            break
    moved = state.skeleton.displacement - start.skeleton.displacement
    raise Stuck(start, span[0], fault, moved, rms(moved) > allowed)
