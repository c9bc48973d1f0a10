"""Soil dug out. The solver holds the forces that it carried, and lets them go over the stage."""

from dataclasses import replace

from geoasia_py._constants import Flags
from geoasia_py._solver.conditions import State


def dig(state: State, cells: Flags) -> State:
    skeleton = state.skeleton.copy()
    skeleton.force[cells] = skeleton.excess[cells] = skeleton.strain[cells] = 0
    return replace(state, skeleton=skeleton)
