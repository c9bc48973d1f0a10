"""Keys that say what holds the ground, and what each stage does to it."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from geoasia_py._constants import Flags, Floats
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._input.keys import Keys, Lower, Name, OneOrMore
from geoasia_py._input.units import Count, Length, Stress, Time

MAX_STEPS = 1_000_000
Axis = Annotated[Literal["x", "y", "z"], Lower]
Names = Annotated[list[Name], OneOrMore]


def axis_number(axis: str, dimension: int, key: KeyPath) -> int:
    if axis == "z" and dimension == 2:
        raise Mistake(key, "there is no z in two dimensions, where y points up")
    return "xyz".index(axis)


class Boundary(Keys):
    fix: Annotated[list[Axis], OneOrMore] = Field([], description="directions in which it cannot move")
    drained: bool = Field(False, description="open to water that is hydrostatic from the table")
    head: Length | None = Field(None, description="open to water with this total head, as a height in m")


class Within(Keys):
    x: tuple[Length, Length] | None = Field(None, description="from and to, in initial coordinates")
    y: tuple[Length, Length] | None = Field(None, description="likewise")
    z: tuple[Length, Length] | None = Field(None, description="likewise")

    def holds(self, places: Floats, margin: float, key: KeyPath) -> Flags:
        inside = np.ones(places.shape[:-1], bool)
        for axis, limits in self:
            if limits is not None:
                along = places[..., axis_number(axis, places.shape[-1], (*key, axis))]
                inside &= (along >= min(limits) - margin) & (along <= max(limits) + margin)
        return inside

    def meets(self, nodes: Floats, margin: float) -> Flags:
        """Whether the box round each face's nodes[face, node, axis] reaches these limits."""
        meets = np.ones(len(nodes), bool)
        for along, limits in zip(np.moveaxis(nodes, -1, 0), (self.x, self.y, self.z), strict=False):
            if limits is not None:
                meets &= (along.max(axis=1) >= min(limits) - margin) & (along.min(axis=1) <= max(limits) + margin)
        return meets


class Load(Keys):
    boundary: Name = Field(description="where it presses")
    pressure: Stress = Field(description="added pressure, kPa, normal to the surface as it moves")
    within: Within = Field(default_factory=Within, description="limits it to part of the boundary")


class Movement(Keys):
    x: Length | None = Field(None, description="m")
    y: Length | None = Field(None, description="m")
    z: Length | None = Field(None, description="m")


class Displace(Keys):
    boundary: Name = Field(description="what moves")
    by: Movement = Field(description="added displacement; these directions are held afterwards")
    within: Within = Field(default_factory=Within, description="limits it to some of the boundary's nodes")


class Stage(Keys):
    name: Name = Field(description="its name in the results")
    duration: Time = Field(ge=0, description="s; 0 is undrained")
    steps: Count | None = Field(None, ge=1, le=MAX_STEPS, description="equal steps; left out, the program chooses")
    place: Names = Field([], description="regions added as fill")
    fill_to: Annotated[Literal["thickness", "level"], Lower] = Field(
        "thickness", description="fill keeps its `thickness`, or is made up to its design `level`"
    )
    loads: Annotated[list[Load], OneOrMore] = Field([], description="pressures added")
    displace: Annotated[list[Displace], OneOrMore] = Field([], description="displacements added")
    boundaries: dict[Name, Boundary] = Field({}, description="replaces the named boundaries' conditions")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if "fill_to" in self.model_fields_set and not self.place:
            raise Mistake(("fill_to",), "goes with `place`")
        if 0 < self.duration < 1e-9:
            raise Mistake(("duration",), "should be 0 or at least 1e-9 s")
        return self
