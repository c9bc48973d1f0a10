"""Wilson's theta scheme in its integrated form, which keeps the balance itself and so cannot drift.

The rate of pore pressure is linear over a step, and water balances at t + theta dt. In terms of the pressure u* that
goes with the stresses, that is a two-step formula of second order which damps the stiffest modes by 0.29 a step.
"""

from typing import NamedTuple

from geoasia_py._constants import Floats

THETA = 1.4
C1 = THETA - 0.5


class Flowing(NamedTuple):
    """The pressure that drives the flow: u(theta) = known + weight * (the step's change of u*)."""

    known: Floats
    weight: float
    moment: float  # the share of the step at which geometry, permeability and heads are taken


def flowing(excess: Floats, rate: Floats | None, step: float) -> Flowing:
    """With no rate to go on, after a change of loading or drainage, the step is backward Euler."""
    if rate is None:
        return Flowing(excess, 1.0, 1.0)
    return Flowing(excess + (THETA / 2 - C1) * step * rate, THETA / 2, 0.5)


def next_rate(rate: Floats | None, change: Floats, step: float) -> Floats:
    return change / step if rate is None else rate + (change / step - rate) / THETA
