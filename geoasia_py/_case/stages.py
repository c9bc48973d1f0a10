"""Keys that say what holds the ground, and what each stage does to it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geoasia_py._case.constraints import Axis, Constraint
from geoasia_py._case.drainage import Drains, Well
from geoasia_py._case.shaking import Absorbing, Damping, Motion
from geoasia_py._errors import KeyPath, Mistake
from geoasia_py._input.keys import Keys, Lower, Name, Names, OneOrMore
from geoasia_py._input.units import Count, Force, Length, Number, Speed, Stress, Time
from geoasia_py._mesh.keys import Within, axis_number

MAX_STEPS = 1_000_000
Axes = Annotated[list[Axis], OneOrMore]


class Boundary(Keys):
    fix: Axes = Field([], description="directions in which it cannot move")
    rigid: Axes = Field([], description="directions in which all its nodes move as one, like a plate")
    periodic: Name | None = Field(None, description="the boundary with whose nodes its own move")
    absorbing: Absorbing | None = Field(None, description="a half-space beyond; in static stages it holds the boundary")
    drained: bool = Field(False, description="open to water that is hydrostatic from the table")
    head: Length | None = Field(None, description="open to water with this total head, as a height in m")


class Directed(Keys):
    def parts(self, dimension: int, key: KeyPath) -> list[tuple[int, float]]:
        if not self.model_fields_set:
            raise Mistake(key, "needs a direction, such as {y: -0.1}")
        return [(axis_number(axis, dimension, (*key, axis)), size) for axis, size in self if size is not None]


class Movement(Directed):
    x: Length | None = Field(None, description="m")
    y: Length | None = Field(None, description="m")
    z: Length | None = Field(None, description="m")


class Push(Directed):
    x: Force | None = Field(None, description="kN along the axis; per metre run in plane strain")
    y: Force | None = Field(None, description="likewise")
    z: Force | None = Field(None, description="likewise")


class Load(Keys):
    boundary: Name = Field(description="where it acts")
    pressure: Stress | None = Field(None, description="added pressure, kPa, normal to the surface as it moves")
    force: Push | None = Field(None, description="or a force added to a `rigid` boundary")
    within: Within = Field(default_factory=Within, description="limits a pressure to part of the boundary")
    table: list[tuple[Time, Number]] = Field([], description="pairs of time in the stage and factor, instead of a ramp")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.exactly_one("pressure", "force")
        times = [time for time, _ in self.table]
        if times != sorted(set(times)) or min(times, default=0) < 0:
            raise Mistake(("table",), "its times must increase from 0")
        return self


class Displace(Keys):
    boundary: Name = Field(description="what moves")
    by: Movement = Field(description="added displacement; these directions are held afterwards")
    within: Within = Field(default_factory=Within, description="limits it to some of the boundary's nodes")


class SandPile(Keys):
    depth: Length = Field(gt=0, description="of its toe, m")
    casing_radius: Length = Field(0.2, gt=0, description="m; the mesh starts here")
    radius: Length = Field(0.35, gt=0, description="of the finished pile, m")
    increments: Count = Field(5, ge=1, le=100, description="pushes at each level")
    push: Time = Field(10, ge=0, description="the time of one push, s")
    release: Time = Field(5, ge=0, description="the time of the release after it, s")
    lift: Length = Field(1, ge=0.01, description="height between levels, m")
    boundary: Name = Field("left", description="the wall")

    @model_validator(mode="after")
    def _widens(self) -> Self:
        if self.radius <= self.casing_radius:
            raise Mistake(("radius",), f"must be more than the casing's, {self.casing_radius:g}")
        return self


class Until(Keys):
    excess_pore_pressure: Stress | None = Field(None, gt=0, description="kPa, the greatest anywhere")
    settlement_rate: Speed | None = Field(None, gt=0, description="the greatest anywhere, such as `1 mm/day`")


class Level(Keys):
    table: Length = Field(description="the water table's new height, m")


class Stage(Keys):
    name: Name = Field(description="its name in the results")
    duration: Time | None = Field(None, ge=0, description="s; 0 is undrained. Needed unless the work sets its own")
    steps: Count | None = Field(None, ge=1, le=MAX_STEPS, description="equal steps; left out, the program chooses")
    place: Names = Field([], description="regions added as fill")
    fill_to: Annotated[Literal["thickness", "level"], Lower] = Field(
        "thickness", description="fill keeps its `thickness`, or is made up to its design `level`"
    )
    rate: Speed | None = Field(None, gt=0, description="of filling, instead of a duration; lifts then go one by one")
    remove: Names = Field([], description="regions dug out")
    water: Level | None = Field(None, description="moves the water table")
    drains: Annotated[list[Drains], OneOrMore] = Field(
        [], description="vertical drains, working from the stage's start"
    )
    vacuum: Stress | None = Field(None, ge=0, le=101.3, description="suction in all drains, kPa; 0 switches it off")
    wells: Annotated[list[Well], OneOrMore] = Field([], description="wells started, changed or stopped")
    until: Until | None = Field(None, description="ends the stage once all of these are met, or at its `duration`")
    loads: Annotated[list[Load], OneOrMore] = Field([], description="pressures added")
    displace: Annotated[list[Displace], OneOrMore] = Field([], description="displacements added")
    boundaries: dict[Name, Boundary] = Field({}, description="replaces the named boundaries' conditions")
    constraints: Annotated[list[Constraint], OneOrMore] = Field([], description="links that act from now on")
    sand_pile: SandPile | None = Field(None, description="makes a sand compaction pile")
    inertia: bool = Field(False, description="makes the stage dynamic")
    motion: Annotated[list[Motion], OneOrMore] = Field([], description="ground motion; it sets the default duration")
    damping: Damping | None = Field(None, description="viscous damping, beyond the soil's own")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in {"fill_to", "rate"} & self.model_fields_set if not self.place else ():
            raise Mistake((key,), "goes with `place`")
        if self.rate and (self.duration is not None or self.inertia or any(load.table for load in self.loads)):
            raise Mistake(("rate",), "sets the duration, and cannot go with `duration`, `inertia` or a `table`")
        if self.until and not (self.duration and self.until.model_fields_set):
            raise Mistake(("until",), "needs a limit to watch, and a `duration` as the longest wait")
        for key in self.model_fields_set - {"name", "duration", "until", "drains"} if self.until else ():
            raise Mistake((key,), "does not go with `until`, which only waits")
        for key in self.model_fields_set - {"name", "sand_pile"} if self.sand_pile else ():
            raise Mistake((key,), "does not go with `sand_pile`, which takes a stage of its own")
        if (self.motion or self.damping) and not self.inertia:
            raise Mistake(("inertia",), "must be true in a stage with `motion` or `damping`")
        if self.duration == 0 and (self.inertia or any(load.table for load in self.loads)):
            raise Mistake(("duration",), "cannot be 0 with `inertia` or a `table`")
        if self.duration is None and not (self.sand_pile or self.motion or self.rate):
            raise Mistake(("duration",), "this key is needed")
        if 0 < (self.duration or 0) < 1e-9:
            raise Mistake(("duration",), "should be 0 or at least 1e-9 s")
        return self
